// Variable-length integers (RFC 9000 section 16). Reader and Writer do the coding.
#pragma once

#include <cstdint>

namespace quicvet::wire {

inline constexpr std::uint64_t kMaxVarint = (std::uint64_t{1} << 62) - 1;

// A sender may use more bytes than it needs, so a value remembers how it was written.
struct Varint {
  std::uint64_t value = 0;
  std::uint8_t width = 0;  // 1, 2, 4 or 8; 0 asks a writer for the shortest.

  bool operator==(const Varint&) const = default;
};

constexpr std::uint8_t shortest_width(std::uint64_t value) {
  if (value < (1U << 6)) return 1;
  if (value < (1U << 14)) return 2;
  if (value < (1U << 30)) return 4;
  return 8;
}

}  // namespace quicvet::wire
