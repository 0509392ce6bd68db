// The table of frames (RFC 9000 section 19), and the one way to step over those of any packet. The
// library parses only the frames of Initial and Handshake packets.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "lib/wire/error.h"
#include "lib/wire/reader.h"
#include "lib/wire/version_table.h"

namespace quicvet {

// Each has the lowest number of its frames. The others differ from it in their low bits.
enum class FrameType : std::uint16_t {
  padding = 0x00,
  ping = 0x01,
  ack = 0x02,
  reset_stream = 0x04,
  stop_sending = 0x05,
  crypto = 0x06,
  new_token = 0x07,
  stream = 0x08,
  max_data = 0x10,
  max_stream_data = 0x11,
  max_streams = 0x12,
  data_blocked = 0x14,
  stream_data_blocked = 0x15,
  streams_blocked = 0x16,
  new_connection_id = 0x18,
  retire_connection_id = 0x19,
  path_challenge = 0x1a,
  path_response = 0x1b,
  connection_close = 0x1c,
  handshake_done = 0x1e,
  immediate_ack = 0x1f,
  reset_stream_at = 0x24,
  datagram = 0x30,
  ack_frequency = 0xaf,
  timestamp = 0x2f5,
};

struct FrameKind {
  std::uint64_t number;
  FrameType type;
  std::string_view name;
  // The fields after the type, one letter each:
  //   v  a varint          b  bytes after their length, a varint   p  8 bytes of path data
  //   n  ACK Range Count   c  a connection ID after its length     t  a 16-byte token
  //   r  the rest of the packet
  // Each ACK range adds two varints.
  std::string_view layout;
  bool is_draft = false;  // No RFC defines it.
};

// Null for a type that the table lacks. wire::check_frame_type() says which packets may carry it.
const FrameKind* find_frame_kind(std::uint64_t number);

// Of a field `p` or `t`.
constexpr std::size_t fixed_field_size(char letter) { return letter == 'p' ? 8 : 16; }

struct FrameField {
  char letter;
  Bytes encoding;
  std::uint64_t number = 0;  // Of v and n; the length of b.
  Bytes content;
};

struct WalkedFrame {
  const FrameKind* kind = nullptr;
  FrameType type = {};
  std::string_view name;           // For messages only.
  std::vector<FrameField> fields;  // In the RFC's order, from the type.
  std::optional<Bytes> new_connection_id;
  std::optional<std::uint64_t> largest_acknowledged;
  std::optional<std::uint64_t> transport_error;  // Of a CONNECTION_CLOSE.
};

// Takes one frame, or a run of PADDING, by its layout alone: its values may be wrong. Takes and
// returns nothing at the end, and at a frame that is cut short or of an unknown type, as frames
// have no length to skip them by.
std::optional<WalkedFrame> take_frame(wire::Reader& payload);

// What a receiver must close on, from the frame alone (RFC 9000 sections 12.4 and 19): a type that
// its packet or its sender may not have, a value out of range, or the wrong side of a stream.
Result<> check_frame(const WalkedFrame& frame, PacketType packet_type, Role sender);

// RFC 9000 section 13.2.
constexpr bool elicits_ack(FrameType type) {
  return type != FrameType::padding && type != FrameType::ack &&
         type != FrameType::connection_close;
}

// The lowest and highest packet number of each range, from the highest range down.
using AckRanges = std::vector<std::pair<std::uint64_t, std::uint64_t>>;
// Of an ACK frame, up to the first range that would go below 0.
AckRanges ranges_of(const WalkedFrame& ack);
bool holds_number(const AckRanges& ranges, std::uint64_t number);

}  // namespace quicvet
