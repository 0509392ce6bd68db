// Reads the fields of a structured fuzz input, front to back. Past its end every byte is zero, so
// any input means something, and a field that is added at the end leaves old inputs as they were.
#pragma once

#include <algorithm>

#include "lib/wire/reader.h"

namespace quicvet::rules {

class Input {
 public:
  explicit Input(Bytes bytes) : rest_(bytes) {}

  bool empty() const { return rest_.empty(); }

  // `count` bytes, or as many as are left.
  Bytes bytes(std::size_t count) {
    const Bytes taken = rest_.first(std::min(count, rest_.size()));
    rest_ = rest_.subspan(taken.size());
    return taken;
  }
  Bytes rest() { return bytes(rest_.size()); }

  // `width` bytes (1 to 8) in network byte order.
  std::uint64_t integer(std::size_t width) {
    const Bytes taken = bytes(width);
    return taken.empty() ? 0 : wire::big_endian(taken) << (8 * (width - taken.size()));
  }
  std::uint8_t u8() { return static_cast<std::uint8_t>(integer(1)); }
  std::uint16_t u16() { return static_cast<std::uint16_t>(integer(2)); }

 private:
  Bytes rest_;
};

}  // namespace quicvet::rules
