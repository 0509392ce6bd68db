// The headers that every version of QUIC shares (RFC 8999 section 5).
#pragma once

#include "connection_id.h"
#include "error.h"
#include "version.h"
#include "writer.h"

namespace quicvet::wire {

inline constexpr std::uint8_t kHeaderFormBit = 0x80;
inline constexpr std::uint8_t kFixedBit = 0x40;  // No invariant, but see RFC 9000 section 17.2.1.

constexpr bool is_long_header(std::uint8_t first_byte) {
  return (first_byte & kHeaderFormBit) != 0;
}

struct LongHeader {
  std::uint8_t first_byte = kHeaderFormBit;
  Version version;
  ConnectionId dcid;
  ConnectionId scid;
  Bytes rest;  // Version-specific data, to the end of the datagram.
};

struct ShortHeader {
  std::uint8_t first_byte = 0;
  ConnectionId dcid;
  Bytes rest;
};

// Both drop a datagram that has the other form or ends inside the header.
Result<LongHeader> parse_long_header(Bytes datagram);
Result<ShortHeader> parse_short_header(Bytes datagram, std::size_t dcid_size);

// The writer fails if the first byte has the other form or, in a long header, an ID is longer than
// 255 bytes.
void write(Writer& writer, const LongHeader& header);
void write(Writer& writer, const ShortHeader& header);

}  // namespace quicvet::wire
