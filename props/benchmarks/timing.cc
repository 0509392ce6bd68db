// Whether the time to reject a forged 1-RTT packet, or to seal one, shows what header protection
// hides (RFC 9001 sections 6.3 and 9.5). The method is dudect's (Reparaz, Balasch and Verbauwhede,
// 2017): two classes of input in random order, and Welch's t-test on their times, with the slowest
// cut off.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <random>

#include "lib/crypto/receive_keys.h"

namespace quicvet::timing {
namespace {

// dudect's bound for a leak beyond doubt.
constexpr double kLeakingT = 10;
constexpr std::size_t kPacketSize = 100;
constexpr std::size_t kBatch = 128;
constexpr crypto::Suite kSuite = crypto::Suite::aes_128_gcm;
constexpr std::uint64_t kUpdatedAt = 1000;

// What a forged packet holds under its header protection.
struct Hidden {
  bool key_phase = true;
  std::uint64_t number = kUpdatedAt + 10;
  std::uint8_t number_size = 2;
};

struct Row {
  const char* question;
  std::array<Hidden, 2> classes;
  bool has_planted_leak = false;
  bool times_sealing = false;
};

// The receiver is in its second key phase, and still has the keys of the first.
constexpr Row kControl{"nothing (control)", {}};
constexpr Row kPlanted{"key phase, with a planted leak", {{{}, {.key_phase = false}}}, true};
constexpr std::array kQuestions{
    Row{"key phase", {{{}, {.key_phase = false}}}},
    Row{"number: previous or next keys", {{{false, kUpdatedAt - 10}, {false, kUpdatedAt + 10}}}},
    Row{"number: near or far", {{{}, {.number = kUpdatedAt + 30000}}}},
    Row{"number length: 1 or 4", {{{.number_size = 1}, {.number_size = 4}}}},
    Row{"sealing: number", {{{}, {.number = std::uint64_t{1} << 40}}}, false, true},
    Row{"sealing: number length", {{{.number_size = 1}, {.number_size = 4}}}, false, true},
};

// In nanoseconds.
template <typename Work>
double time_of(const Work& work) {
  const auto began = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - began).count();
}

class Connection {
 public:
  Connection() {
    Buffer packet(kPacketSize);
    seal({.number = kUpdatedAt}, packet);
    if (!receiver_.decrypt(wire::parse_packet(packet).value(), scratch_)) std::abort();
    receiver_.prepare_update();
  }

  // Random content, so that the classes differ in nothing that the network can see.
  void forge(const Hidden& hidden, MutableBytes packet) {
    std::ranges::generate(payload_, [this] { return static_cast<std::uint8_t>(random()); });
    seal(hidden, packet);
    packet.back() ^= 1;
  }

  // The planted leak is what RFC 9001 section 6.3 warns of: a step of key
  // derivation, for a packet whose Key Phase bit is new.
  double time_to_reject(Bytes bytes, bool leaks) {
    const wire::Packet packet = wire::parse_packet(bytes).value();
    return time_of([&] {
      if (receiver_.decrypt(packet, scratch_)) std::abort();
      if (leaks) crypto::next_secret(spec_, kSuite, secret_);
    });
  }

  double time_to_seal(Hidden hidden, MutableBytes packet) {
    return time_of([&] { seal(hidden, packet); });
  }

  std::mt19937_64 random{1};  // NOLINT(cert-msc32-c,cert-msc51-cpp): runs are to be alike.

 private:
  crypto::KeyMaterial second_keys() const {
    crypto::KeyMaterial keys =
        derive_keys(spec_, kSuite, crypto::next_secret(spec_, kSuite, secret_));
    keys.header_key = derive_keys(spec_, kSuite, secret_).header_key;
    return keys;
  }

  void seal(const Hidden& hidden, MutableBytes packet) {
    wire::Writer writer = wire::Writer::into(packet);
    const wire::PlainHeader header{.type = PacketType::one_rtt,
                                   .number = {hidden.number},
                                   .number_size = hidden.number_size,
                                   .key_phase = hidden.key_phase};
    const std::size_t size = kPacketSize - 1 - hidden.number_size - wire::kTagSize;
    crypto::seal(sender_, header, Bytes(payload_).first(size), writer).value();
  }

  const VersionSpec& spec_ = *find_version(kVersion1);
  crypto::Secret secret_ = crypto::Secret::from(Buffer(32, 7)).value();
  crypto::PacketKeys sender_{second_keys()};
  crypto::ReceiveKeys receiver_{spec_, kSuite, secret_};
  Buffer payload_ = Buffer(kPacketSize, 1);
  Buffer scratch_ = Buffer(kPacketSize);
};

struct Moments {
  double count = 0, mean = 0, squares = 0;

  void add(double value) {
    const double step = value - mean;
    mean += step / ++count;
    squares += step * (value - mean);
  }
  double error() const { return squares / (count - 1) / count; }
};

struct Sample {
  double time;
  unsigned which;
};

std::vector<Sample> samples_of(const Row& row, std::size_t count) {
  Connection connection;
  std::vector<Sample> samples;
  Buffer packets(kBatch * kPacketSize);
  const auto packet = [&](std::size_t index) {
    return MutableBytes(packets).subspan(index * kPacketSize, kPacketSize);
  };
  while (samples.size() < count) {
    // A batch is made before any of it is timed, so that making a packet leaves no trace.
    std::array<unsigned, kBatch> classes{};
    for (std::size_t index = 0; index < kBatch; ++index) {
      classes[index] = connection.random() % 2;
      connection.forge(row.classes[classes[index]], packet(index));
    }
    for (std::size_t index = 0; index < kBatch; ++index) {
      const bool leaks = (static_cast<unsigned>(row.has_planted_leak) & classes[index]) != 0;
      samples.push_back({row.times_sealing
                             ? connection.time_to_seal(row.classes[classes[index]], packet(index))
                             : connection.time_to_reject(packet(index), leaks),
                         classes[index]});
    }
  }
  return samples;
}

// Prints the largest t over some cuts, and says whether it shows a leak.
bool shows_leak(const Row& row, std::size_t count) {
  std::vector<Sample> samples = samples_of(row, count);
  std::ranges::sort(samples, {}, &Sample::time);
  double largest = 0;
  double gap = 0;
  for (const std::size_t percent : {50U, 75U, 90U, 99U}) {
    const double slowest = samples[samples.size() * percent / 100].time;
    std::array<Moments, 2> of;
    for (const Sample& sample : samples) {
      if (sample.time <= slowest) of[sample.which].add(sample.time);
    }
    gap = of[1].mean - of[0].mean;
    const double t = std::abs(gap) / std::sqrt(of[0].error() + of[1].error());
    if (t > largest) largest = t;  // Not if a cut has left a class empty.
  }
  std::printf("%-32s %9.0f %9.1f %7.1f  %s\n", row.question, samples[samples.size() / 2].time, gap,
              largest, largest > kLeakingT ? "shows" : "not seen");
  return largest > kLeakingT;
}

}  // namespace
}  // namespace quicvet::timing

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): libcrypto is broken.
  using namespace quicvet::timing;
  const std::size_t count = argc == 2 ? std::strtoul(argv[1], nullptr, 10) : 0;
  if (count == 0) return std::fputs("usage: timing SAMPLES\n", stderr), 2;
  std::printf("%-32s %9s %9s %7s\n", "the classes differ in", "median ns", "gap ns", "|t|");
  const bool is_quiet = !shows_leak(kControl, count);
  const bool is_keen = shows_leak(kPlanted, count);
  for (const Row& row : kQuestions) shows_leak(row, count);
  if (is_quiet && is_keen) return 0;
  std::fputs("timing: the control or the planted leak came out wrong, so the rest says nothing\n",
             stderr);
  return 2;
}
