#include "fuzz/adapters/endpoints/frames.h"

#include <algorithm>
#include <array>
#include <string_view>

#include "lib/wire/reader.h"

namespace quicvet::adapters {
namespace {

// The fields after each type: a varint (i), bytes after a varint length (b) or a one-byte length
// (c), eight bytes (8), or the rest of the packet (*). ACK ranges (r) follow their count.
constexpr std::array<std::string_view, 0x1f> kFrameFields{
    "",      "",   "iiiir", "iiiiriii", "iii", "ii",  "ib",  "b",    // 0x00
    "i*",    "i*", "ib",    "ib",       "ii*", "ii*", "iib", "iib",  // 0x08, STREAM
    "i",     "ii", "i",     "i",        "i",   "ii",  "i",   "i",    // 0x10
    "iic88", "i",  "8",     "8",        "iib", "ib",  ""};           // 0x18

enum FrameType : std::uint8_t {
  kPadding = 0x00,
  kAck = 0x02,
  kAckWithEcn = 0x03,
  kCrypto = 0x06,
  kNewToken = 0x07,
  kNewConnectionId = 0x18,
  kTransportClose = 0x1c,
  kApplicationClose = 0x1d,
};

struct Fields {
  std::vector<std::uint64_t> numbers;
  Bytes data;
};

bool read_numbers(wire::Reader& reader, std::uint64_t count, Fields& fields) {
  for (; count > 0; --count) {
    const auto number = reader.varint();
    if (!number) return false;
    fields.numbers.push_back(number->value);
  }
  return true;
}

bool read_field(wire::Reader& reader, char kind, Fields& fields) {
  std::optional<Bytes> data;
  switch (kind) {
    case 'i': return read_numbers(reader, 1, fields);
    case 'r': return read_numbers(reader, 2 * fields.numbers[2], fields);
    case '8': return reader.bytes(8).has_value();
    case '*': return reader.bytes(reader.rest().size()).has_value();
    case 'c': data = reader.prefixed(1); break;
    default:
      if (const auto length = reader.varint()) data = reader.bytes(length->value);
  }
  fields.data = data.value_or(Bytes());
  return data.has_value();
}

// `numbers`: Largest Acknowledged, ACK Delay, ACK Range Count, First ACK Range, then the pairs.
void add_ranges(const std::vector<std::uint64_t>& numbers, Frames& frames) {
  std::uint64_t highest = numbers[0];
  for (std::uint64_t range = 0; range <= numbers[2]; ++range) {
    if (range > 0) highest = frames.acknowledged.back().first - numbers[2 + 2 * range] - 2;
    frames.acknowledged.emplace_back(highest - numbers[3 + 2 * range], highest);
  }
}

}  // namespace

bool Frames::acknowledges(std::uint64_t number) const {
  return std::ranges::any_of(acknowledged, [&](const auto& range) {
    return range.first <= number && number <= range.second;
  });
}

Frames read_frames(Bytes payload) {
  Frames frames;
  wire::Reader reader(payload);
  while (const auto type = reader.u8()) {
    if (*type == kPadding) continue;
    if (*type >= kFrameFields.size()) break;
    Fields fields;
    for (const char kind : kFrameFields.at(*type)) {
      if (!read_field(reader, kind, fields)) return frames;
    }
    switch (*type) {
      case kAck:
      case kAckWithEcn: add_ranges(fields.numbers, frames); continue;
      case kTransportClose:
      case kApplicationClose: frames.close_code = fields.numbers[0]; continue;
      case kCrypto: frames.crypto.emplace_back(fields.numbers[0], to_buffer(fields.data)); break;
      case kNewToken: frames.new_token = to_buffer(fields.data); break;
      case kNewConnectionId: frames.new_ids.push_back(to_buffer(fields.data)); break;
      default: break;
    }
    frames.elicits_ack = true;
  }
  return frames;
}

}  // namespace quicvet::adapters
