// What holds for every output: authentication, size and determinism.
#include <set>

#include "fuzz/mutator/tests/support.h"
#include "lib/crypto/first_flight.h"

namespace quicvet::mutator_test {
namespace {

struct Tally {
  double initials = 0;
  double authentic = 0;
  double full_size = 0;

  void count(const Buffer& output) {
    const auto packet = wire::parse_packet(output);
    if (!packet || packet->type != PacketType::initial) return;
    ++initials;
    if (!open_first_initial(*packet)) return;
    ++authentic;
    if (output.size() >= 1200) ++full_size;
  }
};

TEST(Contract, MostInitialsFromRealSeedsAuthenticateAndAreFullSize) {
  const Mutator mutator;
  Tally tally;
  std::uint64_t seed = 0;
  for (const Buffer& input : all_datagrams()) {
    for (int count = 0; count < 150; ++count) tally.count(mutator.mutate(input, ++seed));
  }
  std::printf("%.0f Initials: %.1f%% authenticate, and %.1f%% of those have 1,200 bytes\n",
              tally.initials, 100 * tally.authentic / tally.initials,
              100 * tally.full_size / tally.authentic);
  EXPECT_GT(tally.initials, 2000);
  EXPECT_GT(tally.authentic, 0.8 * tally.initials);
  EXPECT_LT(tally.authentic, tally.initials);
  EXPECT_GT(tally.full_size, 0.9 * tally.authentic);
  EXPECT_LT(tally.full_size, tally.authentic);
}

TEST(Contract, AChainOfMutationsAndCrossoversStaysAuthentic) {
  const Mutator mutator;
  const std::vector<Buffer> seeds = all_datagrams();
  Tally tally;
  Buffer current;
  for (std::uint64_t seed = 0; seed < 3000; ++seed) {
    if (seed % 30 == 0) current = seeds[seed / 30 % seeds.size()];
    current = seed % 2 == 0 ? mutator.mutate(current, seed)
                            : mutator.cross(current, seeds[seed % seeds.size()], seed);
    tally.count(current);
  }
  EXPECT_GT(tally.initials, 1500);
  EXPECT_GT(tally.authentic, 0.8 * tally.initials);
}

TEST(Contract, InitialsStillAuthenticateWithNoRoomToGrow) {
  const Mutator mutator;
  for (const std::size_t max_size : {1250U, 1200U, 300U}) {
    Tally tally;
    const Buffer input = datagram("chromium-to-lsquic-v2-1");
    for (std::uint64_t seed = 0; seed < 200; ++seed)
      tally.count(mutator.mutate(input, seed, max_size));
    EXPECT_GT(tally.authentic, 160) << max_size;
  }
}

TEST(Contract, KeepsToTheSizeThatItIsGiven) {
  const Mutator mutator;
  std::vector<Buffer> inputs = all_datagrams();
  inputs.insert(inputs.end(), {Buffer(), Buffer{0xc0}, Buffer(70000, 0xc0)});
  std::uint64_t seed = 0;
  for (const std::size_t max_size : {1U, 2U, 7U, 40U, 64U, 100U, 1199U, 1200U, 1300U, 100000U}) {
    for (const Buffer& input : inputs) {
      const auto in_range = testing::AllOf(testing::Ge(1U), testing::Le(max_size));
      EXPECT_THAT(mutator.mutate(input, ++seed, max_size).size(), in_range) << seed;
      EXPECT_THAT(mutator.cross(input, inputs[seed % inputs.size()], seed, max_size).size(),
                  in_range)
          << seed;
    }
  }
  EXPECT_TRUE(mutator.mutate(inputs[0], 0, 0).empty());
  EXPECT_EQ(mutator.error(), "");
}

TEST(Contract, TheSeedAloneDecides) {
  const Mutator used;
  const std::vector<Buffer> inputs = all_datagrams();
  for (const Buffer& input : inputs) {
    for (std::uint64_t seed = 0; seed < 8; ++seed) {
      EXPECT_EQ(used.mutate(input, seed), Mutator().mutate(input, seed));
      EXPECT_EQ(used.cross(input, inputs[seed], seed), Mutator().cross(input, inputs[seed], seed));
    }
  }
  const Buffer input = datagram("ngtcp2-v1-retry-1");
  const std::vector<Buffer> outputs = used.outputs(input, 300);
  const std::set<Buffer> distinct(outputs.begin(), outputs.end());
  EXPECT_GT(distinct.size(), 250U);
  EXPECT_FALSE(distinct.contains(input));
}

TEST(Contract, StartsFromNothingInEveryVersion) {
  std::set<Version> versions;
  for (const Buffer& output : Mutator().outputs({}, 300)) {
    crypto::FirstFlight flight;
    if (!flight.add_datagram(output)) continue;
    if (flight.content().value_or(std::nullopt)) versions.insert(flight.version()->number);
  }
  EXPECT_EQ(versions.size(), known_versions().size());
}

TEST(Contract, CrossoverJoinsTheHalvesOfABrowsersHello) {
  const Mutator mutator;
  const Buffer first = datagram("firefox-to-lsquic-compatible-v1-to-v2-1");
  const Buffer second = datagram("firefox-to-lsquic-compatible-v1-to-v2-2");
  crypto::FirstFlight real;
  ASSERT_TRUE(real.add_datagram(first) && real.add_datagram(second));
  int whole = 0;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    crypto::FirstFlight flight;
    const bool taken = flight.add_datagram(mutator.cross(first, second, seed)).has_value();
    if (taken && same_bytes(flight.crypto_data(), real.crypto_data())) ++whole;
  }
  EXPECT_GT(whole, 5);
}

TEST(Contract, TheEnginesByteMutatorWorksOnPlaintext) {
  static constexpr std::array<std::uint8_t, 8> kToken{'d', 'i', 'c', 't', 'w', 'o', 'r', 'd'};
  const Mutator mutator;
  quicvet_mutator_set_byte_mutator(mutator.get(), [](uint8_t* data, size_t, size_t max_size) {
    EXPECT_GE(max_size, kToken.size());
    std::copy(kToken.begin(), kToken.end(), data);
    return kToken.size();
  });
  int sealed = 0;
  for (const Buffer& output : mutator.outputs(datagram("ngtcp2-v1-retry-1"), 300)) {
    const auto packet = wire::parse_packet(output);
    const auto plain = packet ? open_first_initial(*packet) : std::nullopt;
    if (plain && holds(plain->payload, kToken)) ++sealed;
  }
  EXPECT_GT(sealed, 10);
}

}  // namespace
}  // namespace quicvet::mutator_test
