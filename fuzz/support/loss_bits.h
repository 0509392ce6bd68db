// With the loss bits extension (draft-ferrieuxhamchaoui-quic-lossbits), header protection leaves
// out a short header's two reserved bits.
#pragma once

#include "lib/crypto/protection.h"

namespace quicvet {

inline constexpr std::uint8_t kLossBits = 0x18;

// As crypto::decrypt_payload(), but it also tries a header whose reserved bits were not masked.
inline std::optional<crypto::OpenedPacket> open_with_or_without_loss_bits(
    crypto::Aead& aead, const wire::Packet& packet, const crypto::OpenedPacket& unmasked,
    MutableBytes scratch) {
  if (const auto opened = crypto::decrypt_payload(aead, packet, unmasked, scratch)) return *opened;
  const auto difference = static_cast<std::uint8_t>((scratch[0] ^ packet.first_byte) & kLossBits);
  if (packet.type != PacketType::one_rtt || difference == 0) return std::nullopt;
  scratch[0] ^= difference;
  auto opened = crypto::decrypt_payload(aead, packet, unmasked, scratch);
  scratch[0] ^= difference;
  if (!opened) return std::nullopt;
  opened->header.reserved_bits = (packet.first_byte & kLossBits) >> 3;
  return *opened;
}

}  // namespace quicvet
