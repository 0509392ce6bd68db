#include "fuzz/support/frames.h"

#include <algorithm>
#include <array>

#include "lib/wire/connection_id.h"
#include "lib/wire/frames.h"

namespace quicvet {
namespace {

constexpr auto kFrameKinds = std::to_array<FrameKind>({
    {0x00, FrameType::padding, "PADDING", ""},
    {0x01, FrameType::ping, "PING", ""},
    {0x02, FrameType::ack, "ACK", "vvnv"},
    {0x03, FrameType::ack, "ACK", "vvnvvvv"},
    {0x04, FrameType::reset_stream, "RESET_STREAM", "vvv"},
    {0x05, FrameType::stop_sending, "STOP_SENDING", "vv"},
    {0x06, FrameType::crypto, "CRYPTO", "vb"},
    {0x07, FrameType::new_token, "NEW_TOKEN", "b"},
    {0x08, FrameType::stream, "STREAM", "vr"},
    {0x09, FrameType::stream, "STREAM", "vr"},
    {0x0a, FrameType::stream, "STREAM", "vb"},
    {0x0b, FrameType::stream, "STREAM", "vb"},
    {0x0c, FrameType::stream, "STREAM", "vvr"},
    {0x0d, FrameType::stream, "STREAM", "vvr"},
    {0x0e, FrameType::stream, "STREAM", "vvb"},
    {0x0f, FrameType::stream, "STREAM", "vvb"},
    {0x10, FrameType::max_data, "MAX_DATA", "v"},
    {0x11, FrameType::max_stream_data, "MAX_STREAM_DATA", "vv"},
    {0x12, FrameType::max_streams, "MAX_STREAMS", "v"},
    {0x13, FrameType::max_streams, "MAX_STREAMS", "v"},
    {0x14, FrameType::data_blocked, "DATA_BLOCKED", "v"},
    {0x15, FrameType::stream_data_blocked, "STREAM_DATA_BLOCKED", "vv"},
    {0x16, FrameType::streams_blocked, "STREAMS_BLOCKED", "v"},
    {0x17, FrameType::streams_blocked, "STREAMS_BLOCKED", "v"},
    {0x18, FrameType::new_connection_id, "NEW_CONNECTION_ID", "vvct"},
    {0x19, FrameType::retire_connection_id, "RETIRE_CONNECTION_ID", "v"},
    {0x1a, FrameType::path_challenge, "PATH_CHALLENGE", "p"},
    {0x1b, FrameType::path_response, "PATH_RESPONSE", "p"},
    {0x1c, FrameType::connection_close, "CONNECTION_CLOSE", "vvb"},
    {0x1d, FrameType::connection_close, "CONNECTION_CLOSE", "vb"},
    {0x1e, FrameType::handshake_done, "HANDSHAKE_DONE", ""},
    {0x30, FrameType::datagram, "DATAGRAM", "r"},  // RFC 9221.
    {0x31, FrameType::datagram, "DATAGRAM", "b"},
    // Drafts in wide use: ack-frequency, reliable-stream-reset and timestamps.
    {0x1f, FrameType::immediate_ack, "IMMEDIATE_ACK", "", true},
    {0x24, FrameType::reset_stream_at, "RESET_STREAM_AT", "vvvv", true},
    {0xaf, FrameType::ack_frequency, "ACK_FREQUENCY", "vvvv", true},
    {0x2f5, FrameType::timestamp, "TIMESTAMP", "v", true},
});

bool take_field(char letter, wire::Reader& reader, std::vector<FrameField>& fields) {
  const Bytes before = reader.rest();
  std::optional<wire::Varint> number = wire::Varint{};
  if (letter == 'v' || letter == 'n' || letter == 'b') number = reader.varint();
  if (!number) return false;
  std::optional<Bytes> content = Bytes{};
  if (letter == 'b') content = reader.bytes(number->value);
  if (letter == 'c') content = reader.prefixed(1);
  if (letter == 'p' || letter == 't') content = reader.bytes(fixed_field_size(letter));
  if (letter == 'r') content = reader.bytes(before.size());
  if (!content) return false;
  fields.push_back(
      {letter, before.first(before.size() - reader.rest().size()), number->value, *content});
  return true;
}

Failure badly_encoded(const char* field, const char* problem) {
  return close_with(ErrorCode::frame_encoding_error, field, problem);
}

// RFC 9000 section 2.1: only its initiator sends on a stream whose second bit is set.
Result<> check_stream_side(std::uint64_t stream, Role sender, bool is_from_sending_side) {
  constexpr ErrorCode kStreamStateError{0x05};
  const bool is_initiator = (stream & 1) == (sender == Role::server ? 1 : 0);
  if ((stream & 2) == 0 || is_initiator == is_from_sending_side) return {};
  return close_with(kStreamStateError, "Stream ID", "is that of a stream in the other direction");
}

Result<> check_values(const WalkedFrame& frame, Role sender) {
  const FrameType type = frame.type;
  const std::vector<FrameField>& fields = frame.fields;
  if (type == FrameType::ack || type == FrameType::crypto) {
    const Bytes last = fields.back().encoding;
    wire::Reader whole(Bytes(fields[0].encoding.data(), last.data() + last.size()));
    if (fields[0].encoding.size() == 1) return wire::parse_frame(whole).map([](const auto&) {});
  }
  if (type == FrameType::new_token && fields[1].content.empty())
    return badly_encoded("Token", "is empty");
  if ((type == FrameType::max_streams || type == FrameType::streams_blocked) &&
      fields[1].number > std::uint64_t{1} << 60)
    return badly_encoded("Maximum Streams", "is above 2^60");
  if (const auto id = frame.new_connection_id) {
    if (id->empty() || id->size() > kMaxConnectionIdSize)
      return badly_encoded("Length", "is not 1 to 20");
    if (fields[2].number > fields[1].number)
      return badly_encoded("Retire Prior To", "is above the Sequence Number");
  }
  if (type == FrameType::stream && fields.size() == 4 &&
      fields[2].number + fields[3].content.size() > wire::kMaxVarint)
    return badly_encoded("Stream Data", "ends past 2^62-1");
  const bool sends = type == FrameType::stream || type == FrameType::reset_stream ||
                     type == FrameType::stream_data_blocked;
  if (sends || type == FrameType::stop_sending || type == FrameType::max_stream_data)
    return check_stream_side(fields[1].number, sender, sends);
  return {};
}

}  // namespace

Result<> check_frame(const WalkedFrame& frame, PacketType packet_type, Role sender) {
  const bool is_application =
      packet_type == PacketType::zero_rtt || packet_type == PacketType::one_rtt;
  if (frame.kind->number > 0x1e && is_application) return {};  // An extension's.
  if (auto allowed = wire::check_frame_type(frame.kind->number, packet_type); !allowed)
    return allowed;
  if (sender == Role::client &&
      (frame.type == FrameType::new_token || frame.type == FrameType::handshake_done))
    return close_with(ErrorCode::protocol_violation, "Frame Type", "is not a client's to send");
  return check_values(frame, sender);
}

// RFC 9000 section 19.3.1.
AckRanges ranges_of(const WalkedFrame& ack) {
  AckRanges ranges;
  std::uint64_t highest = ack.fields[1].number;
  // Each range but the first follows its gap.
  for (std::size_t at = 4; ack.fields[at].number <= highest; at += 2) {
    const std::uint64_t lowest = highest - ack.fields[at].number;
    ranges.emplace_back(lowest, highest);
    if (ranges.size() > ack.fields[3].number || ack.fields[at + 1].number + 2 > lowest) break;
    highest = lowest - ack.fields[at + 1].number - 2;
  }
  return ranges;
}

bool holds_number(const AckRanges& ranges, std::uint64_t number) {
  return std::ranges::any_of(
      ranges, [&](const auto& range) { return range.first <= number && number <= range.second; });
}

const FrameKind* find_frame_kind(std::uint64_t number) {
  const auto* const kind = std::ranges::find(kFrameKinds, number, &FrameKind::number);
  return kind == kFrameKinds.end() ? nullptr : kind;
}

std::optional<WalkedFrame> take_frame(wire::Reader& payload) {
  wire::Reader reader = payload;
  std::vector<FrameField> fields;
  fields.reserve(5);
  if (!take_field('v', reader, fields)) return std::nullopt;
  const FrameKind* const kind = find_frame_kind(fields[0].number);
  if (kind == nullptr) return std::nullopt;
  std::uint64_t range_fields = 0;
  for (const char letter : kind->layout) {
    if (!take_field(letter, reader, fields)) return std::nullopt;
    if (letter == 'n') range_fields = 2 * fields.back().number;
  }
  for (; range_fields > 0; --range_fields) {
    if (!take_field('v', reader, fields)) return std::nullopt;
  }
  if (const Bytes rest = reader.rest(); payload.rest()[0] == 0) {
    const auto after_zeros =
        std::ranges::find_if(rest, [](std::uint8_t byte) { return byte != 0; });
    reader.bytes(static_cast<std::size_t>(after_zeros - rest.begin()));
  }
  payload = reader;

  WalkedFrame frame{kind, kind->type, kind->name, std::move(fields)};
  if (kind->type == FrameType::ack) frame.largest_acknowledged = frame.fields[1].number;
  if (kind->type == FrameType::new_connection_id) frame.new_connection_id = frame.fields[3].content;
  if (kind->number == 0x1c) frame.transport_error = frame.fields[1].number;
  return frame;
}

}  // namespace quicvet
