// A server's first look at a datagram, as a user would fuzz it. It knows nothing of the mutator.
#include "fuzz/mutator/benchmark/harness.h"

#include "lib/wire/datagram.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace quicvet;
  if (size < wire::kMinInitialDatagramSize) return 0;
  Buffer scratch(size);
  wire::DatagramReader packets(Bytes(data, size));
  while (const auto packet = packets.next()) {
    if (packet->type != PacketType::initial) continue;
    crypto::PacketKeys keys(crypto::initial_keys(*packet->spec, packet->dcid, Role::client));
    if (const auto opened = crypto::decrypt(keys, *packet, std::nullopt, scratch)) {
      handle_plaintext(*opened);
    }
  }
  return 0;
}
