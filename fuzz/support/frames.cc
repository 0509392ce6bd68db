#include "fuzz/support/frames.h"

#include <algorithm>
#include <array>

#include "lib/wire/connection_id.h"
#include "lib/wire/frames.h"

namespace quicvet {
namespace {

constexpr auto kFrameKinds = std::to_array<FrameKind>({
    {0x00, "PADDING", ""},
    {0x01, "PING", ""},
    {0x02, "ACK", "vvnv"},
    {0x03, "ACK", "vvnvvvv"},
    {0x04, "RESET_STREAM", "vvv"},
    {0x05, "STOP_SENDING", "vv"},
    {0x06, "CRYPTO", "vb"},
    {0x07, "NEW_TOKEN", "b"},
    {0x08, "STREAM", "vr"},
    {0x09, "STREAM", "vr"},
    {0x0a, "STREAM", "vb"},
    {0x0b, "STREAM", "vb"},
    {0x0c, "STREAM", "vvr"},
    {0x0d, "STREAM", "vvr"},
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
    {0x18, "NEW_CONNECTION_ID", "vvct"},
    {0x19, "RETIRE_CONNECTION_ID", "v"},
    {0x1a, "PATH_CHALLENGE", "p"},
    {0x1b, "PATH_RESPONSE", "p"},
    {0x1c, "CONNECTION_CLOSE", "vvb"},
    {0x1d, "CONNECTION_CLOSE", "vb"},
    {0x1e, "HANDSHAKE_DONE", ""},
    {0x30, "DATAGRAM", "r"},  // RFC 9221.
    {0x31, "DATAGRAM", "b"},
    // Drafts in wide use: ack-frequency, reliable-stream-reset and timestamps.
    {0x1f, "IMMEDIATE_ACK", "", true},
    {0x24, "RESET_STREAM_AT", "vvvv", true},
    {0xaf, "ACK_FREQUENCY", "vvvv", true},
    {0x2f5, "TIMESTAMP", "v", true},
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
  const std::string_view name = frame.name;
  const std::vector<FrameField>& fields = frame.fields;
  if (name == "ACK" || name == "CRYPTO") {
    const Bytes last = fields.back().encoding;
    wire::Reader whole(Bytes(fields[0].encoding.data(), last.data() + last.size()));
    if (fields[0].encoding.size() == 1) return wire::parse_frame(whole).map([](const auto&) {});
  }
  if (name == "NEW_TOKEN" && fields[1].content.empty()) return badly_encoded("Token", "is empty");
  if ((name == "MAX_STREAMS" || name == "STREAMS_BLOCKED") && fields[1].number > std::uint64_t{1}
                                                                                     << 60)
    return badly_encoded("Maximum Streams", "is above 2^60");
  if (const auto id = frame.new_connection_id) {
    if (id->empty() || id->size() > kMaxConnectionIdSize)
      return badly_encoded("Length", "is not 1 to 20");
    if (fields[2].number > fields[1].number)
      return badly_encoded("Retire Prior To", "is above the Sequence Number");
  }
  if (name == "STREAM" && fields.size() == 4 &&
      fields[2].number + fields[3].content.size() > wire::kMaxVarint)
    return badly_encoded("Stream Data", "ends past 2^62-1");
  const bool sends = name == "STREAM" || name == "RESET_STREAM" || name == "STREAM_DATA_BLOCKED";
  if (sends || name == "STOP_SENDING" || name == "MAX_STREAM_DATA")
    return check_stream_side(fields[1].number, sender, sends);
  return {};
}

}  // namespace

Result<> check_frame(const WalkedFrame& frame, PacketType packet_type, Role sender) {
  const bool is_application =
      packet_type == PacketType::zero_rtt || packet_type == PacketType::one_rtt;
  if (frame.kind->type > 0x1e && is_application) return {};  // An extension's.
  if (auto allowed = wire::check_frame_type(frame.kind->type, packet_type); !allowed)
    return allowed;
  if (sender == Role::client && (frame.name == "NEW_TOKEN" || frame.name == "HANDSHAKE_DONE"))
    return close_with(ErrorCode::protocol_violation, "Frame Type", "is not a client's to send");
  return check_values(frame, sender);
}

bool acknowledges(const WalkedFrame& ack, std::uint64_t number) {
  std::uint64_t highest = ack.fields[1].number;
  // Each range but the first follows its gap.
  for (std::size_t at = 4; number <= highest; at += 2) {
    const std::uint64_t length = ack.fields[at].number;
    if (highest - number <= length) return true;
    if (at == 4 + 2 * ack.fields[3].number || length + ack.fields[at + 1].number + 2 > highest)
      break;
    highest -= length + ack.fields[at + 1].number + 2;
  }
  return false;
}

const FrameKind* find_frame_kind(std::uint64_t type) {
  const auto* const kind = std::ranges::find(kFrameKinds, type, &FrameKind::type);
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

  WalkedFrame frame{kind, kind->name, std::move(fields)};
  if (kind->name == "ACK") frame.largest_acknowledged = frame.fields[1].number;
  if (kind->name == "NEW_CONNECTION_ID") frame.new_connection_id = frame.fields[3].content;
  if (kind->type == 0x1c) frame.transport_error = frame.fields[1].number;
  return frame;
}

}  // namespace quicvet
