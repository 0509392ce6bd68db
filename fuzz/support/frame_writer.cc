#include "frame_writer.h"

#include <algorithm>

#include "lib/wire/writer.h"

namespace quicvet::frames {

Buffer encode(FrameType type, const std::vector<Field>& fields, unsigned low_bits) {
  const FrameKind& kind = *find_frame_kind(static_cast<std::uint64_t>(type) | low_bits);
  Buffer bytes;
  wire::Writer writer = wire::Writer::appending_to(bytes);
  writer.varint(kind.number);
  for (std::size_t place = 0; place < fields.size(); ++place) {
    const char letter = place < kind.layout.size() ? kind.layout[place] : 'v';
    const Field& field = fields[place];
    if (letter == 'v' || letter == 'n') writer.varint(field.number);
    if (letter == 'b') writer.varint(field.content.size());
    if (letter == 'c') writer.u8(field.content.size());
    writer.bytes(field.content);
  }
  return bytes;
}

Ack::operator Buffer() const {
  std::vector<Field> fields;
  const auto add = [&](std::initializer_list<std::uint64_t> values) {
    for (const std::uint64_t value : values) {
      fields.emplace_back(wire::Varint{value, std::max(width, wire::shortest_width(value))});
    }
  };
  add({largest, 0, ranges.size(), first_range});
  for (const auto& [gap, length] : ranges) add({gap, length});
  return encode(FrameType::ack, fields);
}

Stream::operator Buffer() const {
  // RFC 9000 section 19.8 calls these bits OFF, LEN and FIN.
  const unsigned bits = (offset ? 0x04U : 0) | 0x02U | (is_final ? 0x01U : 0);
  if (!offset) return encode(FrameType::stream, {stream, data}, bits);
  return encode(FrameType::stream, {stream, *offset, data}, bits);
}

ConnectionClose::operator Buffer() const {
  constexpr std::uint64_t kNoFrame = 0;
  return encode(FrameType::connection_close, {static_cast<std::uint64_t>(code), kNoFrame, Bytes()});
}

Unknown::operator Buffer() const {
  Buffer bytes;
  wire::Writer::appending_to(bytes).varint(type);
  return bytes;
}

Buffer cut_short(Buffer frame, std::size_t missing) {
  frame.resize(frame.size() - missing);
  return frame;
}

Buffer payload(std::initializer_list<Buffer> all) {
  Buffer bytes;
  for (const Buffer& frame : all) bytes.insert(bytes.end(), frame.begin(), frame.end());
  return bytes;
}

}  // namespace quicvet::frames
