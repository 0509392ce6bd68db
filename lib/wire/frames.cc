#include "frames.h"

#include <algorithm>

namespace quicvet::wire {
namespace {

enum FrameType : std::uint64_t {
  kPadding = 0x00,
  kPing = 0x01,
  kAck = 0x02,
  kAckWithEcn = 0x03,
  kCrypto = 0x06,
  kNewToken = 0x07,
  kPathResponse = 0x1b,
  kConnectionClose = 0x1c,
  kHandshakeDone = 0x1e,  // The last that RFC 9000 defines.
};

Failure bad_frame(const char* field, const char* problem) {
  return close_with(ErrorCode::frame_encoding_error, field, problem);
}

Bytes read_since(Bytes before, const Reader& reader) {
  return before.first(before.size() - reader.rest().size());
}

PaddingFrames parse_padding(Reader& reader) {
  const Bytes rest = reader.rest();
  const auto end =
      std::find_if(rest.begin(), rest.end(), [](auto byte) { return byte != kPadding; });
  const auto more = static_cast<std::size_t>(end - rest.begin());
  reader.bytes(more);
  return {1 + more};
}

// RFC 9000 section 19.3.1.
Result<> skip_ack_ranges(Reader& reader, const AckFrame& ack) {
  if (ack.first_range.value > ack.largest.value) return bad_frame("First ACK Range", "is negative");
  std::uint64_t smallest = ack.largest.value - ack.first_range.value;
  for (std::uint64_t index = 0; index < ack.range_count.value; ++index) {
    const auto gap = reader.varint();
    const auto length = reader.varint();
    if (!gap || !length) return bad_frame("ACK Range", "is cut short");
    const std::uint64_t step = gap->value + 2 + length->value;
    if (step > smallest) return bad_frame("ACK Range", "is negative");
    smallest -= step;
  }
  return {};
}

Result<Frame> parse_ack(Reader& reader, bool with_ecn) {
  AckFrame ack;
  for (Varint* field : {&ack.largest, &ack.delay, &ack.range_count, &ack.first_range}) {
    const auto value = reader.varint();
    if (!value) return bad_frame("ACK frame", "is cut short");
    *field = *value;
  }
  const Bytes at_ranges = reader.rest();
  if (const auto skipped = skip_ack_ranges(reader, ack); !skipped) return Failure(skipped.error());
  ack.ranges = read_since(at_ranges, reader);
  const Bytes at_counts = reader.rest();
  for (int count = 0; with_ecn && count < 3; ++count) {
    if (!reader.varint()) return bad_frame("ECN Counts", "are cut short");
  }
  ack.ecn_counts = read_since(at_counts, reader);
  return ack;
}

// RFC 9000 section 19.6.
Result<Frame> parse_crypto(Reader& reader) {
  const auto offset = reader.varint();
  const auto length = reader.varint();
  if (!offset || !length) return bad_frame("CRYPTO frame", "is cut short");
  const auto data = reader.bytes(length->value);
  if (!data) return bad_frame("Crypto Data", "is cut short");
  if (offset->value + length->value > kMaxVarint)
    return bad_frame("Crypto Data", "ends past 2^62-1");
  return CryptoFrame{*offset, *data, length->width};
}

// RFC 9000 section 19.19.
Result<Frame> parse_connection_close(Reader& reader) {
  const auto code = reader.varint();
  const auto frame_type = reader.varint();
  const auto length = reader.varint();
  if (!code || !frame_type || !length) return bad_frame("CONNECTION_CLOSE frame", "is cut short");
  const auto reason = reader.bytes(length->value);
  if (!reason) return bad_frame("Reason Phrase", "is cut short");
  return ConnectionCloseFrame{*code, *frame_type, *reason, length->width};
}

void write_frame(Writer& writer, const PaddingFrames& padding) { writer.zeros(padding.count); }

void write_frame(Writer& writer, const PingFrame& /*ping*/) { writer.u8(kPing); }

void write_frame(Writer& writer, const AckFrame& ack) {
  writer.u8(ack.ecn_counts.empty() ? kAck : kAckWithEcn);
  for (const Varint field : {ack.largest, ack.delay, ack.range_count, ack.first_range}) {
    writer.varint(field);
  }
  writer.bytes(ack.ranges);
  writer.bytes(ack.ecn_counts);
}

void write_frame(Writer& writer, const CryptoFrame& crypto) {
  writer.u8(kCrypto);
  writer.varint(crypto.offset);
  writer.varint({crypto.data.size(), crypto.length_width});
  writer.bytes(crypto.data);
}

void write_frame(Writer& writer, const ConnectionCloseFrame& close) {
  writer.u8(kConnectionClose);
  writer.varint(close.code);
  writer.varint(close.frame_type);
  writer.varint({close.reason.size(), close.length_width});
  writer.bytes(close.reason);
}

bool is_allowed(std::uint64_t type, PacketType packet_type) {
  const bool ack_or_crypto = type == kAck || type == kAckWithEcn || type == kCrypto;
  if (packet_type == PacketType::one_rtt) return true;
  if (packet_type == PacketType::zero_rtt) {
    return !ack_or_crypto && type != kNewToken && type != kPathResponse && type != kHandshakeDone;
  }
  return ack_or_crypto || type == kPadding || type == kPing || type == kConnectionClose;
}

}  // namespace

Result<> check_frame_type(std::uint64_t frame_type, PacketType packet_type) {
  if (frame_type > kHandshakeDone) return bad_frame("Frame Type", "is unknown");
  if (!is_allowed(frame_type, packet_type)) {
    return close_with(ErrorCode::protocol_violation, "Frame Type", "is not allowed in this packet");
  }
  return {};
}

Result<Frame> parse_frame(Reader& payload) {
  const auto type = payload.varint();
  if (!type) return bad_frame("Frame Type", "is cut short");
  if (type->width != shortest_width(type->value)) {
    return close_with(ErrorCode::protocol_violation, "Frame Type", "is longer than needed");
  }
  if (const auto allowed = check_frame_type(type->value, PacketType::initial); !allowed) {
    return Failure(allowed.error());
  }
  switch (type->value) {
    case kPadding: return parse_padding(payload);
    case kPing: return PingFrame{};
    case kCrypto: return parse_crypto(payload);
    case kConnectionClose: return parse_connection_close(payload);
    default: return parse_ack(payload, type->value == kAckWithEcn);
  }
}

void write(Writer& writer, const Frame& frame) {
  std::visit([&writer](const auto& one) { write_frame(writer, one); }, frame);
}

}  // namespace quicvet::wire
