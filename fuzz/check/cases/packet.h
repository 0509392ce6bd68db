// A packet without its protection, with all that is needed to seal it as either end would.
#pragma once

#include <string>

#include "lib/crypto/protection.h"
#include "props/rules/text.h"

namespace quicvet::check {

struct PlaintextPacket {
  Role sender = Role::client;
  PacketType type = PacketType::initial;
  const VersionSpec* spec = nullptr;         // Gives the keys' labels.
  const VersionSpec* header_spec = nullptr;  // If the header is to name another version.
  crypto::Suite suite = crypto::kInitialSuite;
  Buffer secret = {};       // From TLS; for an Initial, the connection ID that its keys come from.
  unsigned generation = 0;  // Key updates since that secret.

  Buffer dcid = {};
  Buffer scid = {};
  Buffer token = {};
  std::uint64_t number = 0;
  std::uint8_t number_size = wire::kMaxPacketNumberSize;
  std::uint8_t reserved_bits = 0;
  Buffer payload = {};
  std::uint8_t length_width = 2;
  std::uint8_t token_length_width = 0;
  bool has_loss_bits = false;  // Header protection leaves out the reserved bits.
};

crypto::KeyMaterial keys_of(const PlaintextPacket& packet);

// Adds PADDING frames until the packet has about `least_size` bytes, and no fewer.
Buffer seal(const PlaintextPacket& packet, std::size_t least_size = 0);

inline Buffer with_wrong_tag(Buffer packet) {
  packet.back() ^= 1;
  return packet;
}

}  // namespace quicvet::check
