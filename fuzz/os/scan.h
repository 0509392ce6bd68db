// Picks words out of other programs' output.
#pragma once

#include <charconv>
#include <cstdint>
#include <string_view>

#include "fuzz/support/text_file.h"

namespace quicvet {

inline bool contains(std::string_view line, std::string_view part) {
  return line.find(part) != std::string_view::npos;
}

// All of `line` if `mark` is not in it.
inline std::string_view before(std::string_view line, std::string_view mark) {
  return line.substr(0, line.find(mark));
}

// Nothing if `mark` is not in `line`.
inline std::string_view after(std::string_view line, std::string_view mark) {
  const std::size_t start = line.find(mark);
  return start == std::string_view::npos ? std::string_view() : line.substr(start + mark.size());
}

// The number that `words` start with, or 0.
template <typename Number = std::uint64_t>
Number leading_number(std::string_view words) {
  words = trimmed(words);
  Number number = 0;
  std::from_chars(words.data(), words.data() + words.size(), number);
  return number;
}

}  // namespace quicvet
