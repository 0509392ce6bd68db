#include "fuzz/check/cases/packet.h"

#include "fuzz/check/cases/encoding.h"
#include "fuzz/support/loss_bits.h"

namespace quicvet::check {

crypto::KeyMaterial keys_of(const PlaintextPacket& packet) {
  const VersionSpec& spec = *packet.spec;
  if (packet.type == PacketType::initial) {
    return crypto::initial_keys(spec, {packet.secret}, packet.sender);
  }
  crypto::Secret secret = crypto::Secret::from(packet.secret).value();
  crypto::KeyMaterial first = crypto::derive_keys(spec, packet.suite, secret);
  if (packet.generation == 0) return first;
  for (unsigned update = 0; update < packet.generation; ++update) {
    secret = crypto::next_secret(spec, packet.suite, secret);
  }
  crypto::KeyMaterial keys = crypto::derive_keys(spec, packet.suite, secret);
  keys.header_key = first.header_key;  // RFC 9001 section 6.1
  return keys;
}

Buffer seal(const PlaintextPacket& packet, std::size_t least_size) {
  const wire::PlainHeader header{.type = packet.type,
                                 .spec = packet.header_spec ? packet.header_spec : packet.spec,
                                 .dcid = {packet.dcid},
                                 .scid = {packet.scid},
                                 .token = packet.token,
                                 .number = {packet.number},
                                 .number_size = packet.number_size,
                                 .key_phase = packet.generation % 2 == 1,
                                 .reserved_bits = packet.reserved_bits,
                                 .token_length_width = packet.token_length_width,
                                 .length_width = packet.length_width};
  const std::size_t overhead =
      written([&](wire::Writer& writer) { write_header(writer, header, 0); }).size() +
      wire::kTagSize;
  Buffer payload = packet.payload;
  payload.resize(std::max({payload.size(), wire::min_payload_size(packet.number_size),
                           least_size - std::min(least_size, overhead)}));
  crypto::PacketKeys keys(keys_of(packet));
  Buffer sealed =
      written([&](wire::Writer& writer) { crypto::seal(keys, header, payload, writer).value(); });
  if (packet.has_loss_bits && packet.type == PacketType::one_rtt)
    sealed[0] = static_cast<std::uint8_t>((sealed[0] & ~kLossBits) | packet.reserved_bits << 3);
  return sealed;
}

}  // namespace quicvet::check
