// The frames that Initial and Handshake packets may carry (RFC 9000 sections 12.4 and 19).
#pragma once

#include <variant>

#include "reader.h"
#include "version_table.h"
#include "writer.h"

namespace quicvet::wire {

// A run of PADDING frames.
struct PaddingFrames {
  std::size_t count = 1;
};

struct PingFrame {};

struct AckFrame {
  Varint largest;
  Varint delay;
  Varint range_count;
  Varint first_range;
  Bytes ranges;      // `range_count` pairs of varints: Gap, ACK Range Length.
  Bytes ecn_counts;  // Three varints in type 0x03, empty in type 0x02.
};

struct CryptoFrame {
  Varint offset;
  Bytes data;
  std::uint8_t length_width = 0;
};

// Type 0x1c.
struct ConnectionCloseFrame {
  Varint code;
  Varint frame_type;
  Bytes reason;
  std::uint8_t length_width = 0;
};

using Frame = std::variant<PaddingFrames, PingFrame, AckFrame, CryptoFrame, ConnectionCloseFrame>;

// Closes with FRAME_ENCODING_ERROR for a type that RFC 9000 does not define, and with
// PROTOCOL_VIOLATION for one that it does not allow in such a packet (table 3).
Result<> check_frame_type(std::uint64_t frame_type, PacketType packet_type);

// The next frame in the payload of an Initial or Handshake packet. Fails as check_frame_type()
// does; with PROTOCOL_VIOLATION for a type in more bytes than it needs; and with
// FRAME_ENCODING_ERROR for a frame that is cut short, acknowledges a negative number, or carries
// data beyond 2^62-1.
Result<Frame> parse_frame(Reader& payload);

void write(Writer& writer, const Frame& frame);

}  // namespace quicvet::wire
