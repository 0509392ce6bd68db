#include "fuzz/mutator/generator.h"

#include <algorithm>

namespace quicvet::mutator {

// SplitMix64. The distributions of <random> differ between standard libraries.
std::uint64_t Generator::bits() {
  std::uint64_t mixed = state_ += 0x9e3779b97f4a7c15;
  mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9;
  mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111eb;
  return mixed ^ (mixed >> 31);
}

std::uint64_t Generator::number() {
  if (one_in(2)) return below(one_in(2) ? 4 : 32);
  if (one_in(4)) return (bits() & wire::kMaxVarint) >> below(62);
  // 1200 and 65527 bound max_udp_payload_size, and 2^60 a count of streams (RFC 9000 section 18.2).
  const std::uint64_t limit =
      one_in(6) ? one_of({1200U, 65527U})
                : std::uint64_t{1} << one_of({6, 7, 8, 14, 15, 16, 24, 30, 31, 32, 60, 62});
  return std::min(limit - 1 + below(3), wire::kMaxVarint);
}

std::uint64_t Generator::changed_number(std::uint64_t value) {
  if (one_in(2)) return number();
  const std::uint64_t step = one_in(2) ? 1 : between(2, 32);
  return (one_in(2) && value >= step ? value - step : value + step) & wire::kMaxVarint;
}

wire::Varint Generator::spelled(std::uint64_t value) {
  const std::uint8_t asked = one_in(6) ? one_of<std::uint8_t>({2, 4, 8}) : 1;
  return {value, std::max(asked, wire::shortest_width(value))};
}

Bytes Generator::random_bytes(std::size_t count) {
  const MutableBytes bytes = space(count);
  for (std::uint8_t& one : bytes) one = byte();
  return bytes;
}

Bytes Generator::some_bytes() {
  if (one_in(8)) return random_bytes(one_of<std::size_t>({20, 21, 32, 63, 64, 255, 256}));
  return random_bytes(below(17));
}

void Generator::change_in_place(Buffer& bytes) {
  const std::size_t at = below(bytes.size());
  const auto place = bytes.begin() + static_cast<std::ptrdiff_t>(at);
  const std::size_t run = between(1, std::min<std::size_t>(bytes.size() - at, 16));
  switch (below(8)) {
    case 0: *place = byte(); break;
    case 1: *place = one_of<std::uint8_t>({0, 1, 0x3f, 0x40, 0x7f, 0x80, 0xc0, 0xff}); break;
    case 2: *place = static_cast<std::uint8_t>(*place + one_of({1, 255})); break;
    case 3: bytes.erase(place, place + static_cast<std::ptrdiff_t>(run)); break;
    case 4: bytes.resize(at); break;
    case 5: {
      const Bytes added = random_bytes(run);
      bytes.insert(one_in(4) ? bytes.end() : place, added.begin(), added.end());
      break;
    }
    default: *place ^= static_cast<std::uint8_t>(1U << below(8));
  }
}

Bytes Generator::changed_bytes(Bytes bytes) {
  constexpr std::size_t kRoomToGrow = 32;
  if (bytes.empty()) return random_bytes(between(1, 8));
  Buffer changed = to_buffer(bytes);
  if (engine_ != nullptr && !one_in(4)) {
    changed.resize(bytes.size() + kRoomToGrow);
    changed.resize(std::min(engine_(changed.data(), bytes.size(), changed.size()), changed.size()));
  } else {
    change_in_place(changed);
  }
  return keep(std::move(changed));
}

Bytes Generator::joined(std::span<const Bytes> parts) {
  std::size_t size = 0;
  for (const Bytes part : parts) size += part.size();
  const MutableBytes whole = space(size);
  wire::Writer writer = wire::Writer::into(whole);
  for (const Bytes part : parts) writer.bytes(part);
  return whole;
}

Bytes Generator::integer(std::uint64_t value, std::size_t width) {
  return written([&](wire::Writer& writer) { writer.integer(value, width); });
}

Bytes Generator::varint(wire::Varint number) {
  return written([&](wire::Writer& writer) { writer.varint(number); });
}

Bytes Generator::prefixed(std::size_t length_width, Bytes content) {
  return written([&](wire::Writer& writer) { writer.prefixed(length_width, content); });
}

}  // namespace quicvet::mutator
