// Values for the body of a property. RapidCheck shrinks each towards 0, false, the first choice
// or the shortest run of zeros. Its own integers stay small, so these go to the edges on purpose.
#pragma once

#include <initializer_list>
#include <iterator>

#include "lib/wire/bytes.h"

namespace quicvet::props::gen {

// Evenly from 0 to `count` - 1.
std::uint64_t below(std::uint64_t count);
// From `least` to `most`, and often one of those two.
std::uint64_t between(std::uint64_t least, std::uint64_t most);
// From 0 to `most`, and often within two of either end or of a power of two.
std::uint64_t number(std::uint64_t most);

inline bool one_in(std::uint64_t count) { return below(count) == count - 1; }
inline bool flag() { return one_in(2); }
inline std::uint8_t byte() { return static_cast<std::uint8_t>(below(256)); }

template <typename Range>
const auto& element_of(const Range& choices) {
  return std::data(choices)[below(std::size(choices))];
}

template <typename T>
T one_of(std::initializer_list<T> choices) {
  return element_of(choices);
}

Buffer bytes(std::size_t size);
// With a size from between().
inline Buffer bytes(std::size_t least, std::size_t most) { return bytes(between(least, most)); }

// Half the time `valid` as it is; else cut short, made longer, or with one byte changed.
Buffer maybe_damaged(Buffer valid);

}  // namespace quicvet::props::gen
