#include "fuzz/support/frames.h"

#include <algorithm>
#include <array>

namespace quicvet {
namespace {

// A letter a field: v a varint, l the largest acknowledged, r the ACK ranges with their count,
// e a transport error, b bytes after a varint length, i a connection ID after its length,
// 8 eight bytes, * the rest of the packet.
struct FrameLayout {
  std::uint64_t type;
  std::string_view name;
  std::string_view fields;
};

constexpr auto kFrameLayouts = std::to_array<FrameLayout>({
    {0x01, "PING", ""},
    {0x02, "ACK", "lvr"},
    {0x03, "ACK", "lvrvvv"},
    {0x04, "RESET_STREAM", "vvv"},
    {0x05, "STOP_SENDING", "vv"},
    {0x06, "CRYPTO", "vb"},
    {0x07, "NEW_TOKEN", "b"},
    {0x08, "STREAM", "v*"},
    {0x09, "STREAM", "v*"},
    {0x0a, "STREAM", "vb"},
    {0x0b, "STREAM", "vb"},
    {0x0c, "STREAM", "vv*"},
    {0x0d, "STREAM", "vv*"},
    {0x0e, "STREAM", "vvb"},
    {0x0f, "STREAM", "vvb"},
    {0x10, "MAX_DATA", "v"},
    {0x11, "MAX_STREAM_DATA", "vv"},
    {0x12, "MAX_STREAMS", "v"},
    {0x13, "MAX_STREAMS", "v"},
    {0x14, "DATA_BLOCKED", "v"},
    {0x15, "STREAM_DATA_BLOCKED", "vv"},
    {0x16, "STREAMS_BLOCKED", "v"},
    {0x17, "STREAMS_BLOCKED", "v"},
    {0x18, "NEW_CONNECTION_ID", "vvi88"},
    {0x19, "RETIRE_CONNECTION_ID", "v"},
    {0x1a, "PATH_CHALLENGE", "8"},
    {0x1b, "PATH_RESPONSE", "8"},
    {0x1c, "CONNECTION_CLOSE", "evb"},
    {0x1d, "CONNECTION_CLOSE", "vb"},
    {0x1e, "HANDSHAKE_DONE", ""},
    // Extensions in wide use: RFC 9221, and the ack-frequency, reliable-reset and timestamp drafts.
    {0x1f, "IMMEDIATE_ACK", ""},
    {0x24, "RESET_STREAM_AT", "vvvv"},
    {0x30, "DATAGRAM", "*"},
    {0x31, "DATAGRAM", "b"},
    {0xaf, "ACK_FREQUENCY", "vvvv"},
    {0x2f5, "TIMESTAMP", "v"},
});

bool skip_ack_ranges(std::uint64_t count, wire::Reader& reader) {
  if (!reader.varint()) return false;
  for (; count > 0; --count) {
    if (!reader.varint() || !reader.varint()) return false;
  }
  return true;
}

bool take_field(char field, wire::Reader& reader, WalkedFrame& frame) {
  if (field == '8') return reader.bytes(8).has_value();
  if (field == '*') return reader.bytes(reader.rest().size()).has_value();
  if (field == 'i') {
    const auto id = frame.new_connection_id = reader.prefixed(1);
    return id && !id->empty() && id->size() <= 20;
  }
  const auto number = reader.varint();
  if (!number) return false;
  if (field == 'r') return skip_ack_ranges(number->value, reader);
  if (field == 'b') return reader.bytes(number->value).has_value();
  if (field == 'l') frame.largest_acknowledged = number->value;
  if (field == 'e') frame.transport_error = number->value;
  return true;
}

}  // namespace

std::optional<WalkedFrame> take_frame(wire::Reader& payload) {
  const Bytes rest = payload.rest();
  const auto after_zeros = std::ranges::find_if(rest, [](std::uint8_t byte) { return byte != 0; });
  if (after_zeros != rest.begin()) {
    payload.bytes(static_cast<std::size_t>(after_zeros - rest.begin()));
    return WalkedFrame{"PADDING"};
  }
  wire::Reader reader = payload;
  const auto type = reader.varint();
  if (!type) return std::nullopt;
  const auto* layout = std::ranges::find(kFrameLayouts, type->value, &FrameLayout::type);
  if (layout == kFrameLayouts.end()) return std::nullopt;
  WalkedFrame frame{layout->name};
  for (const char field : layout->fields) {
    if (!take_field(field, reader, frame)) return std::nullopt;
  }
  payload = reader;
  return frame;
}

}  // namespace quicvet
