// The header of an Initial, 0-RTT, Handshake or 1-RTT packet without header protection
// (RFC 9000 sections 17.2 and 17.3.1).
#pragma once

#include "packet.h"

namespace quicvet::wire {

// A writer ignores the fields that the header's form lacks.
struct PlainHeader {
  PacketType type = PacketType::initial;
  const VersionSpec* spec = nullptr;  // Long headers only.
  ConnectionId dcid;
  ConnectionId scid;  // Long headers only.
  Bytes token;
  PacketNumber number;  // In full.
  std::uint8_t number_size = kMaxPacketNumberSize;
  bool fixed_bit = true;
  bool spin_bit = false;           // Short headers only.
  bool key_phase = false;          // Short headers only.
  std::uint8_t reserved_bits = 0;  // 0 to 3. Anything but 0 breaks the protocol.
  std::uint8_t token_length_width = 0;
  std::uint8_t length_width = 0;
};

// The least payload that leaves room for a sample (RFC 9001 section 5.4.2).
constexpr std::size_t min_payload_size(std::size_t number_size) {
  return kMaxPacketNumberSize - number_size;
}

// The size of the packet number, from a first byte without protection.
constexpr std::uint8_t number_size_in(std::uint8_t first_byte) {
  return static_cast<std::uint8_t>((first_byte & 0x03) + 1);
}

// The header of a protected `packet`, given what its header protection hid.
PlainHeader plain_header_of(const Packet& packet, std::uint8_t first_byte, PacketNumber number);

// Writes the header for a payload of `payload_size` bytes and a tag. The writer fails on a type
// that has no packet number, a long header without `spec`, or a field out of range.
void write_header(Writer& writer, const PlainHeader& header, std::size_t payload_size);

}  // namespace quicvet::wire
