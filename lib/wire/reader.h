// The one checked way to take bytes apart. A read that fails consumes nothing.
#pragma once

#include <optional>

#include "bytes.h"
#include "varint.h"

namespace quicvet::wire {

// The value of at most eight bytes in network byte order.
inline std::uint64_t big_endian(Bytes bytes) {
  std::uint64_t value = 0;
  for (const std::uint8_t byte : bytes) value = (value << 8) | byte;
  return value;
}

class Reader {
 public:
  explicit Reader(Bytes bytes) : rest_(bytes) {}

  Bytes rest() const { return rest_; }
  bool empty() const { return rest_.empty(); }

  std::optional<Bytes> bytes(std::uint64_t count) {
    if (count > rest_.size()) return std::nullopt;
    const Bytes taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }

  std::optional<std::uint8_t> u8() { return integer<std::uint8_t>(); }
  std::optional<std::uint16_t> u16() { return integer<std::uint16_t>(); }
  std::optional<std::uint32_t> u32() { return integer<std::uint32_t>(); }

  std::optional<Varint> varint() {
    if (rest_.empty()) return std::nullopt;
    const auto width = static_cast<std::uint8_t>(1U << (rest_[0] >> 6));
    const auto encoded = bytes(width);
    if (!encoded) return std::nullopt;
    return Varint{big_endian(*encoded) & (kMaxVarint >> (64 - 8 * width)), width};
  }

  // Bytes that follow their own length, which takes `length_width` bytes.
  std::optional<Bytes> prefixed(std::size_t length_width) {
    Reader ahead = *this;
    const auto length = ahead.bytes(length_width);
    if (!length) return std::nullopt;
    const auto content = ahead.bytes(big_endian(*length));
    if (content) *this = ahead;
    return content;
  }

 private:
  template <typename T>
  std::optional<T> integer() {
    const auto encoded = bytes(sizeof(T));
    if (!encoded) return std::nullopt;
    return static_cast<T>(big_endian(*encoded));
  }

  Bytes rest_;
};

}  // namespace quicvet::wire
