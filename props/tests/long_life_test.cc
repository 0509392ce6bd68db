// A story has at most 64 steps, which no count outgrows. These go past one byte and past two.
#include <gtest/gtest.h>

#include "lib/crypto/key_state.h"
#include "props/rules/keys/keyed_end.h"

namespace quicvet::rules {
namespace {

constexpr std::uint64_t kLimit = 66000;
constexpr KeySetup kSetup{.version = 1, .suite = 0, .limits = {kLimit, kLimit, false}};

Buffer packet_of(KeyedEnd& sender, std::uint64_t generation) {
  return sender.sender.protect({generation, generation, 4, generation % 2 == 1});
}

Result<crypto::OpenedOneRtt> open_at(KeyedEnd& end, Bytes packet) {
  static std::array<std::uint8_t, 64> scratch;
  return end.keys.open(wire::parse_packet(packet).value(), {}, scratch);
}

Result<Buffer> seal_at(KeyedEnd& end, std::uint64_t number) {
  std::array<std::uint8_t, 64> space;
  wire::Writer writer = wire::Writer::into(space);
  return end.keys.seal({.number = {number}}, kPingAndPadding, writer, PacketNumber{number})
      .map(to_buffer);
}

TEST(LongLife, FollowsThreeHundredKeyUpdates) {
  KeyedEnd client(kSetup, Role::client);
  KeyedEnd server(kSetup, Role::server);
  for (std::uint64_t generation = 0; generation < 300; ++generation) {
    const auto opened = open_at(server, packet_of(client, generation));
    ASSERT_TRUE(opened) << "generation " << generation << ": " << to_text(opened.error());
    ASSERT_EQ(opened->generation, generation);
    ASSERT_EQ(server.keys.send_generation(), generation);
    ASSERT_EQ(seal_at(server, generation).value_or(Buffer()), packet_of(server, generation));
  }
}

TEST(LongLife, CountsSealedPacketsUpToALargeLimit) {
  KeyedEnd end(kSetup, Role::client);
  std::uint64_t sealed = 0;
  while (sealed <= kLimit && seal_at(end, sealed)) ++sealed;
  EXPECT_EQ(sealed, kLimit);
  EXPECT_EQ(decision_of(seal_at(end, sealed)), Decision::close(0x0f));
}

TEST(LongLife, CountsForgeriesUpToALargeLimit) {
  for (const bool per_key : {false, true}) {
    KeyedEnd end({.limits = {kLimit, kLimit, per_key}}, Role::client);
    const Buffer forged(32, 0x41);
    std::uint64_t dropped = 0;
    while (dropped <= kLimit && decision_of(open_at(end, forged)) == Decision::drop()) ++dropped;
    EXPECT_EQ(dropped, kLimit);
    EXPECT_EQ(decision_of(open_at(end, forged)), Decision::close(0x0f));
  }
}

// RFC 9001 section 6.3.
TEST(LongLife, AnObserverDerivesKeysBetweenPacketsIfItAsksAndElseAtUpdates) {
  for (const bool prepares : {true, false}) {
    KeyedEnd client(kSetup, Role::client);
    crypto::ReceiveKeys keys(known_versions()[1], crypto::kSuites[0], client.sender.first_secret());
    std::array<std::uint8_t, 64> scratch{};
    for (std::uint64_t generation = 1; generation <= 5; ++generation) {
      const Buffer packet = packet_of(client, generation);
      const std::uint64_t before = keys.derivations();
      ASSERT_TRUE(keys.decrypt(wire::parse_packet(packet).value(), scratch));
      EXPECT_EQ(keys.generation(), generation);
      EXPECT_EQ(keys.derivations() - before, prepares || generation == 1 ? 0U : 1U);
      if (prepares) keys.prepare_update();
    }
  }
}

// RFC 9001 section 6.6: AES-128-CCM's limit is 2^21.5 packets.
TEST(LongLife, KeysThatCannotBeUpdatedStopSealing) {
  for (const PacketType type :
       {PacketType::initial, PacketType::zero_rtt, PacketType::handshake, PacketType::one_rtt}) {
    crypto::KeyState state(Role::client, {});
    state.on_keys(type);
    std::uint64_t sealed = 0;
    for (; state.can_seal(type) && sealed < 3000000; ++sealed) state.on_sent(type);
    EXPECT_EQ(sealed, type == PacketType::one_rtt ? 3000000U : 2965820U) << to_text(type);
  }
}

TEST(LongLife, KeysThatCannotBeUpdatedStopOpening) {
  constexpr std::array kTypes{PacketType::initial, PacketType::zero_rtt, PacketType::handshake};
  crypto::KeyState state(Role::server, {});
  for (const PacketType type : kTypes) state.on_keys(type);
  for (std::size_t failures = 0; failures < 2965820; ++failures) {
    ASSERT_TRUE(state.on_failed_to_open(kTypes.at(failures % 3)));
  }
  ASSERT_TRUE(state.on_failed_to_open(PacketType::one_rtt));
  for (const PacketType type : kTypes) EXPECT_TRUE(state.can_open(type, {}));
  EXPECT_EQ(decision_of(state.on_failed_to_open(PacketType::initial)),
            Decision::close(ErrorCode{0x0f}));
  for (const PacketType type : kTypes) EXPECT_FALSE(state.can_open(type, {}));
}

// Draft-29 section 6.6 leaves the moment open; the library's is half the limit.
TEST(LongLife, UpdatesKeysThatForgeriesHaveHalfUsedUp) {
  KeyedEnd client({.limits = {kLimit, 600, true}}, Role::client);
  KeyedEnd server({}, Role::server);
  client.keys.on_handshake_confirmed();
  Buffer forged = packet_of(server, 0);
  forged.back() ^= 1;
  for (std::uint64_t failures = 1; failures <= 301; ++failures) {
    ASSERT_EQ(decision_of(open_at(client, forged)), Decision::drop());
    ASSERT_TRUE(seal_at(client, failures));
    ASSERT_EQ(client.keys.send_generation(), failures / 301) << "after " << failures;
  }
}

}  // namespace
}  // namespace quicvet::rules
