#include "props/model/cursor.h"

#include <algorithm>

namespace quicvet::model {

View Cursor::take(std::uint64_t count) {
  if (count > left.size()) {
    overrun = true;
    count = 0;
    left = {};
  }
  const View taken = left.first(count);
  left = left.subspan(count);
  return taken;
}

std::uint64_t Cursor::number(std::size_t size) {
  std::uint64_t value = 0;
  for (const std::uint8_t byte : take(size)) value = value * 256 + byte;
  return value;
}

// RFC 9000 appendix A.1.
std::uint64_t Cursor::varint() {
  const std::uint64_t first = number(1);
  std::uint64_t value = first % 64;
  for (const std::uint8_t byte : take((1U << (first / 64)) - 1)) value = value * 256 + byte;
  return value;
}

bool same(View one, View other) {
  return std::equal(one.begin(), one.end(), other.begin(), other.end());
}

void put(Octets& out, View bytes) { out.insert(out.end(), bytes.begin(), bytes.end()); }

void put_number(Octets& out, std::uint64_t value, std::size_t size) {
  while (size-- > 0) out.push_back(static_cast<std::uint8_t>(value >> (8 * size)));
}

void put_vector(Octets& out, View bytes, std::size_t length_size) {
  put_number(out, bytes.size(), length_size);
  put(out, bytes);
}

std::size_t varint_size(std::uint64_t value) {
  return value <= 63 ? 1 : value <= 16383 ? 2 : value <= 1073741823 ? 4 : 8;
}

void put_varint(Octets& out, std::uint64_t value, std::size_t size) {
  size = std::max(size, varint_size(value));
  const std::uint64_t mark = size == 1 ? 0x00 : size == 2 ? 0x40 : size == 4 ? 0x80 : 0xc0;
  put_number(out, value | (mark << (8 * (size - 1))), size);
}

}  // namespace quicvet::model
