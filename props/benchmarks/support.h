// A benchmark is named ROW/CONTENDER. ci/speed.sh divides the time of `ours` by those of the
// others.
#pragma once

#include <benchmark/benchmark.h>

#include <cstdio>
#include <cstdlib>

#include "lib/crypto/protection.h"

namespace quicvet::speed {

// RFC 9001 appendix A.
inline constexpr std::array<std::uint8_t, 8> kDcid{0x83, 0x94, 0xc8, 0xf0, 0x3e, 0x51, 0x57, 0x08};

// Calls of operator new so far.
std::size_t allocations();

// A contender that fails, or does other work than the rest of its row, has no time worth knowing.
inline void insist(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "benchmark: %s\n", what);
  std::exit(2);
}

// Times `work`, which says whether it succeeded.
template <typename Work>
void measure(benchmark::State& state, const Work& work) {
  // A first call may set up libcrypto. If timed, it would make every repetition one call long.
  bool succeeded = work();
  const std::size_t before = allocations();
  while (state.KeepRunning()) {
    succeeded &= work();
    benchmark::ClobberMemory();
  }
  const std::size_t made = allocations() - before;
  state.counters["allocations"] = static_cast<double>(made);
  insist(succeeded, "a call failed");
}

// A client's Initial of 1,200 bytes.
struct SamplePacket {
  static constexpr std::size_t kSize = 1200;
  static constexpr std::size_t kHeaderSize = 22;

  SamplePacket() {
    crypto::PacketKeys keys(material);
    wire::Writer writer = wire::Writer::appending_to(sealed);
    insist(crypto::seal(keys, header, payload, writer) && sealed.size() == kSize, "no sample");
  }

  const VersionSpec& spec = *find_version(kVersion1);
  crypto::KeyMaterial material = crypto::initial_keys(spec, {kDcid}, Role::client);
  wire::PlainHeader header{.spec = &spec, .dcid = {kDcid}, .number = {2}};
  Buffer payload = Buffer(kSize - kHeaderSize - wire::kTagSize, 0x01);
  Buffer sealed;
};

}  // namespace quicvet::speed
