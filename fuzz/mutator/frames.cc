#include "fuzz/mutator/frames.h"

#include <algorithm>
#include <string>

namespace quicvet::mutator {
namespace {

constexpr std::uint64_t kLastFrameType = 0x1e;

// The fields after the type, one letter each:
//   v  a varint            b  bytes after their length, a varint   p  8 bytes of path data
//   n  ACK Range Count     c  a connection ID after its length     t  a 16-byte token
//   r  the rest of the packet
std::optional<std::string> layout_of(std::uint64_t type) {
  // From PADDING to HANDSHAKE_DONE. 0x08 to 0x0f are STREAM.
  static constexpr std::array<std::string_view, kLastFrameType + 1> kLayouts{
      "",   "",    "vvnv", "vvnvvvv", "vvv", "vv", "vb",  "b",  "vr", "vr", "vb",
      "vb", "vvr", "vvr",  "vvb",     "vvb", "v",  "vv",  "v",  "v",  "v",  "vv",
      "v",  "v",   "vvct", "v",       "p",   "p",  "vvb", "vb", ""};
  if (type <= kLastFrameType) return std::string(kLayouts[type]);
  if (type == 0x30) return "r";  // DATAGRAM (RFC 9221).
  if (type == 0x31) return "b";
  return std::nullopt;
}

std::size_t fixed_size_of(char kind) { return kind == 'p' ? 8 : 16; }

struct Field {
  char kind;
  Bytes encoding;
  std::uint64_t number = 0;
  Bytes content;
};

std::optional<Field> read_field(wire::Reader& reader, char kind) {
  const Bytes before = reader.rest();
  std::optional<wire::Varint> number = wire::Varint{};
  if (kind == 'v' || kind == 'n' || kind == 'b') number = reader.varint();
  if (!number) return std::nullopt;
  std::optional<Bytes> content = Bytes{};
  if (kind == 'b') content = reader.bytes(number->value);
  if (kind == 'c') content = reader.prefixed(1);
  if (kind == 'p' || kind == 't') content = reader.bytes(fixed_size_of(kind));
  if (kind == 'r') content = reader.bytes(before.size());
  if (!content) return std::nullopt;
  return Field{kind, consumed(before, reader), number->value, *content};
}

// The type is the first field.
std::optional<std::vector<Field>> read_fields(wire::Reader& reader) {
  const auto type = read_field(reader, 'v');
  auto layout = type ? layout_of(type->number) : std::nullopt;
  if (!layout) return std::nullopt;
  std::vector<Field> fields{*type};
  for (std::size_t index = 0; index < layout->size(); ++index) {
    const auto field = read_field(reader, (*layout)[index]);
    if (!field) return std::nullopt;
    if (field->kind == 'n') {
      if (field->number > reader.rest().size()) return std::nullopt;
      layout->append(2 * field->number, 'v');
    }
    fields.push_back(*field);
  }
  return fields;
}

bool skip_frame(wire::Reader& reader) {
  if (is_padding(reader.rest())) return wire::parse_frame(reader).has_value();
  return read_fields(reader).has_value();
}

Bytes encode_field(char kind, std::uint64_t number, Bytes content, Workbench& bench) {
  switch (kind) {
    case 'v':
    case 'n': return bench.varint(bench.spelled(number));
    case 'b': return bench.joined({bench.varint(bench.spelled(content.size())), content});
    case 'c': return bench.prefixed(1, content);
    default: return content;
  }
}

// Mostly one that the packet may carry.
std::uint64_t some_frame_type(PacketType packet_type, Workbench& bench) {
  if (bench.one_in(32)) return bench.one_in(2) ? bench.between(0x30, 0x31) : bench.number();
  const bool any = bench.one_in(6);
  for (;;) {
    const std::uint64_t type = bench.below(kLastFrameType + 1);
    if (any || wire::check_frame_type(type, packet_type)) return type;
  }
}

Bytes make_frame(PacketType packet_type, Workbench& bench) {
  const std::uint64_t type = some_frame_type(packet_type, bench);
  std::string layout = layout_of(type).value_or("b");
  Items fields{bench.varint({type})};
  for (std::size_t index = 0; index < layout.size(); ++index) {
    const char kind = layout[index];
    // Small numbers after the first keep most ACK ranges above zero.
    const bool small = kind == 'n' || (index > 0 && !bench.one_in(4));
    const std::uint64_t number = small ? bench.below(3) : bench.number();
    if (kind == 'n') layout.append(2 * number, 'v');
    const bool fixed = kind == 'p' || kind == 't';
    const Bytes content = fixed ? bench.random_bytes(fixed_size_of(kind)) : bench.some_bytes();
    fields.push_back(encode_field(kind, number, content, bench));
  }
  return bench.joined(fields);
}

Bytes change_frame(Bytes frame, Workbench& bench) {
  if (is_padding(frame)) return bench.space(bench.between(1, 64));
  wire::Reader reader(frame);
  const std::vector<Field> fields = read_fields(reader).value();
  Items encodings;
  for (const Field& field : fields) encodings.push_back(field.encoding);
  if (fields.size() == 1 || bench.one_in(16)) {
    // A type must have its shortest encoding (RFC 9000 section 12.4).
    encodings[0] = bench.varint({fields[0].number, bench.one_of<std::uint8_t>({2, 4, 8})});
  } else {
    const std::size_t index = bench.between(1, fields.size() - 1);
    const Field& field = fields[index];
    const std::uint64_t number = bench.changed_number(field.number);
    encodings[index] =
        field.kind == 'b' && bench.one_in(8)
            ? bench.joined({bench.varint({number}), field.content})
            : encode_field(field.kind, number, bench.changed_bytes(field.content), bench);
  }
  return bench.joined(encodings);
}

Bytes fragment(const wire::CryptoFrame& whole, std::size_t from, std::size_t to, Workbench& bench) {
  const wire::Varint offset = bench.spelled((whole.offset.value + from) & wire::kMaxVarint);
  return bench.encoded(wire::Frame(wire::CryptoFrame{offset, whole.data.subspan(from, to - from)}));
}

}  // namespace

Items split_frames(Bytes payload) { return split(payload, skip_frame); }

bool is_padding(Bytes frame) { return !frame.empty() && frame[0] == 0; }

std::optional<wire::CryptoFrame> as_crypto_frame(Bytes frame) {
  wire::Reader reader(frame);
  const auto parsed = wire::parse_frame(reader);
  if (!parsed || !std::holds_alternative<wire::CryptoFrame>(*parsed)) return std::nullopt;
  return std::get<wire::CryptoFrame>(*parsed);
}

Bytes padded(Bytes payload, std::size_t count, Workbench& bench) {
  const Bytes zeros = bench.space(count);
  const Bytes after = bench.joined({payload, zeros});
  // A frame that is cut short, or runs to the end of the packet, would take the zeros for its own.
  const Items frames = split_frames(after);
  const bool stands_apart =
      count == 0 || (is_padding(frames.back()) && frames.back().size() >= count);
  return stands_apart ? after : bench.joined({zeros, payload});
}

Bytes mutate_frames(Bytes payload, PacketType packet_type, Workbench& bench) {
  return mutate_list(payload,
                     {skip_frame, [&] { return make_frame(packet_type, bench); },
                      [&](Bytes frame) { return change_frame(frame, bench); }},
                     bench);
}

Bytes fragmented(const wire::CryptoFrame& whole, Workbench& bench) {
  const std::size_t size = whole.data.size();
  std::vector<std::size_t> cuts{0, size};
  for (auto count = bench.one_of({1, 1, 2, 3, 8, 16, 70}); count > 0; --count) {
    // A message's type and length, in its first four bytes, are the worst place for a cut.
    cuts.push_back(bench.below(1 + (bench.one_in(4) ? std::min<std::size_t>(size, 4) : size)));
  }
  std::sort(cuts.begin(), cuts.end());

  const bool shuffle = bench.one_in(2);
  const bool overlap = bench.one_in(3);
  Items frames;
  for (std::size_t index = 1; index < cuts.size(); ++index) {
    const std::size_t to = std::min(size, cuts[index] + (overlap ? bench.below(9) : 0));
    frames.push_back(fragment(whole, cuts[index - 1], to, bench));
    if (shuffle) std::swap(frames.back(), bench.element_of(frames));
  }
  if (bench.one_in(6)) std::reverse(frames.begin(), frames.end());
  for (auto count = bench.one_of({0, 0, 1, 4}); count > 0; --count) {
    insert_anywhere(frames, bench.integer(bench.below(2), 1), bench);  // PADDING or PING.
  }
  if (bench.one_in(10)) {
    // Data for an offset must not change (RFC 9000 section 2.2).
    const std::size_t from = bench.below(size + 1);
    const wire::CryptoFrame other{whole.offset, bench.random_bytes(from + 4)};
    insert_anywhere(frames, fragment(other, from, from + 4, bench), bench);
  }
  return bench.joined(frames);
}

}  // namespace quicvet::mutator
