// Work that a peer controls the size of, at its largest and at a tenth of that.
#include "lib/negotiation/client.h"
#include "lib/wire/crypto_stream.h"
#include "props/benchmarks/support.h"

namespace quicvet::speed {
namespace {

// The offset of fragment `index` among `count`.
using Order = std::size_t (*)(std::size_t index, std::size_t count);

std::size_t backwards(std::size_t index, std::size_t count) { return count - 1 - index; }

// Odd offsets, then even ones: the most gaps that there can be, each closed from the front.
std::size_t combed(std::size_t index, std::size_t count) {
  return index < count / 2 ? 2 * index + 1 : 2 * (index - count / 2);
}

template <Order kOrder, std::size_t kCount>
void reassemble(benchmark::State& state) {
  const std::array<std::uint8_t, 1> byte{0x2a};
  measure(state, [&] {
    wire::CryptoStream stream;
    for (std::size_t index = 0; index < kCount; ++index) {
      if (!stream.add(kOrder(index, kCount), byte)) return false;
    }
    return stream.contiguous().size() == kCount;
  });
}
BENCHMARK(reassemble<backwards, 65000>)->Name("reassembly_backwards/ours");
BENCHMARK(reassemble<backwards, 6500>)->Name("reassembly_backwards/tenth");
BENCHMARK(reassemble<combed, 65000>)->Name("reassembly_combed/ours");
BENCHMARK(reassemble<combed, 6500>)->Name("reassembly_combed/tenth");

// A client reads a VN packet and then version_information. The only version that it can use
// stands last in both.
template <std::uint32_t kCount>
void negotiate(benchmark::State& state) {
  std::vector<Version> versions;
  for (std::uint32_t index = 1; index < kCount; ++index) versions.push_back({0x1000 + index});
  versions.push_back(kVersion1);
  const wire::StoredVersionList list(versions);
  const Buffer datagram = wire::encode(wire::VersionNegotiation{.supported = list.view()}).value();
  const Buffer value = wire::encode(wire::VersionInformation{kVersion1, list.view()}).value();
  const negotiation::ClientConfig config{kVersion2, {kVersion2, kVersion1}};
  measure(state, [&] {
    negotiation::Client client(config, {}, {});
    const auto packet = wire::parse_version_negotiation(datagram);
    const auto information = wire::parse_version_information(value, Role::server);
    return packet && information && client.on_version_negotiation(*packet) &&
           client.on_version_information(*information);
  });
}
BENCHMARK(negotiate<16000>)->Name("version_lists/ours");
BENCHMARK(negotiate<1600>)->Name("version_lists/tenth");

}  // namespace
}  // namespace quicvet::speed
