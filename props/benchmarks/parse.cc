// The header of an Initial, up to its Length.
#include <ngtcp2/ngtcp2.h>

#include "props/benchmarks/support.h"

namespace quicvet::speed {
namespace {

constexpr std::size_t kNumberOffset = SamplePacket::kHeaderSize - wire::kMaxPacketNumberSize;

void parse_ours(benchmark::State& state) {
  const SamplePacket sample;
  const wire::ParseOptions options;
  measure(state, [&] {
    const auto packet = wire::parse_packet(sample.sealed, options);
    return packet && packet->body_offset() == kNumberOffset;
  });
}
BENCHMARK(parse_ours)->Name("parse/ours");

void parse_ngtcp2(benchmark::State& state) {
  const SamplePacket sample;
  measure(state, [&] {
    ngtcp2_pkt_hd header;
    return ngtcp2_pkt_decode_hd_long(&header, sample.sealed.data(), sample.sealed.size()) ==
           static_cast<ngtcp2_ssize>(kNumberOffset);
  });
}
BENCHMARK(parse_ngtcp2)->Name("parse/ngtcp2");

}  // namespace
}  // namespace quicvet::speed
