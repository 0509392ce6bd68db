#include "fuzz/mutator/frames.h"

#include <algorithm>
#include <string>

#include "fuzz/support/frames.h"

namespace quicvet::mutator {
namespace {

constexpr std::uint64_t kLastFrameType = 0x1e;

bool skip_frame(wire::Reader& reader) {
  const auto frame = take_frame(reader);
  return frame && !frame->kind->is_draft;
}

Bytes encode_field(char letter, std::uint64_t number, Bytes content, Generator& gen) {
  switch (letter) {
    case 'v':
    case 'n': return gen.varint(gen.spelled(number));
    case 'b': return gen.joined({gen.varint(gen.spelled(content.size())), content});
    case 'c': return gen.prefixed(1, content);
    default: return content;
  }
}

// Mostly one that the packet may carry.
std::uint64_t some_frame_type(PacketType packet_type, Generator& gen) {
  if (gen.one_in(32)) return gen.one_in(2) ? gen.between(0x30, 0x31) : gen.number();
  const bool any = gen.one_in(6);
  for (;;) {
    const std::uint64_t type = gen.below(kLastFrameType + 1);
    if (any || wire::check_frame_type(type, packet_type)) return type;
  }
}

Bytes make_frame(PacketType packet_type, Generator& gen) {
  const std::uint64_t type = some_frame_type(packet_type, gen);
  const FrameKind* const known = find_frame_kind(type);
  std::string layout(known != nullptr && !known->is_draft ? known->layout : "b");
  Items fields{gen.varint({type})};
  for (std::size_t index = 0; index < layout.size(); ++index) {
    const char letter = layout[index];
    // Small numbers after the first keep most ACK ranges above zero.
    const bool small = letter == 'n' || (index > 0 && !gen.one_in(4));
    const std::uint64_t number = small ? gen.below(3) : gen.number();
    if (letter == 'n') layout.append(2 * number, 'v');
    const bool fixed = letter == 'p' || letter == 't';
    const Bytes content = fixed ? gen.random_bytes(fixed_field_size(letter)) : gen.some_bytes();
    fields.push_back(encode_field(letter, number, content, gen));
  }
  return gen.joined(fields);
}

Bytes change_frame(Bytes frame, Generator& gen) {
  if (is_padding(frame)) return gen.space(gen.between(1, 64));
  wire::Reader reader(frame);
  const std::vector<FrameField> fields = take_frame(reader).value().fields;
  Items encodings;
  for (const FrameField& field : fields) encodings.push_back(field.encoding);
  if (fields.size() == 1 || gen.one_in(16)) {
    // A type must have its shortest encoding (RFC 9000 section 12.4).
    encodings[0] = gen.varint({fields[0].number, gen.one_of<std::uint8_t>({2, 4, 8})});
  } else {
    const std::size_t index = gen.between(1, fields.size() - 1);
    const FrameField& field = fields[index];
    const std::uint64_t number = gen.changed_number(field.number);
    encodings[index] =
        field.letter == 'b' && gen.one_in(8)
            ? gen.joined({gen.varint({number}), field.content})
            : encode_field(field.letter, number, gen.changed_bytes(field.content), gen);
  }
  return gen.joined(encodings);
}

Bytes fragment(const wire::CryptoFrame& whole, std::size_t from, std::size_t to, Generator& gen) {
  const wire::Varint offset = gen.spelled((whole.offset.value + from) & wire::kMaxVarint);
  return gen.encoded(wire::Frame(wire::CryptoFrame{offset, whole.data.subspan(from, to - from)}));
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

Bytes padded(Bytes payload, std::size_t count, Generator& gen) {
  const Bytes zeros = gen.space(count);
  const Bytes after = gen.joined({payload, zeros});
  // A frame that is cut short, or runs to the end of the packet, would take the zeros for its own.
  const Items frames = split_frames(after);
  const bool stands_apart =
      count == 0 || (is_padding(frames.back()) && frames.back().size() >= count);
  return stands_apart ? after : gen.joined({zeros, payload});
}

Bytes mutate_frames(Bytes payload, PacketType packet_type, Generator& gen) {
  return mutate_list(payload,
                     {skip_frame, [&] { return make_frame(packet_type, gen); },
                      [&](Bytes frame) { return change_frame(frame, gen); }},
                     gen);
}

Bytes fragmented(const wire::CryptoFrame& whole, Generator& gen) {
  const std::size_t size = whole.data.size();
  std::vector<std::size_t> cuts{0, size};
  for (auto count = gen.one_of({1, 1, 2, 3, 8, 16, 70}); count > 0; --count) {
    // A message's type and length, in its first four bytes, are the worst place for a cut.
    cuts.push_back(gen.below(1 + (gen.one_in(4) ? std::min<std::size_t>(size, 4) : size)));
  }
  std::sort(cuts.begin(), cuts.end());

  const bool shuffle = gen.one_in(2);
  const bool overlap = gen.one_in(3);
  Items frames;
  for (std::size_t index = 1; index < cuts.size(); ++index) {
    const std::size_t to = std::min(size, cuts[index] + (overlap ? gen.below(9) : 0));
    frames.push_back(fragment(whole, cuts[index - 1], to, gen));
    if (shuffle) std::swap(frames.back(), gen.element_of(frames));
  }
  if (gen.one_in(6)) std::reverse(frames.begin(), frames.end());
  for (auto count = gen.one_of({0, 0, 1, 4}); count > 0; --count) {
    insert_anywhere(frames, gen.integer(gen.below(2), 1), gen);  // PADDING or PING.
  }
  if (gen.one_in(10)) {
    // Data for an offset must not change (RFC 9000 section 2.2).
    const std::size_t from = gen.below(size + 1);
    const wire::CryptoFrame other{whole.offset, gen.random_bytes(from + 4)};
    insert_anywhere(frames, fragment(other, from, from + 4, gen), gen);
  }
  return gen.joined(frames);
}

}  // namespace quicvet::mutator
