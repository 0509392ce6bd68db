#include "props/tests/support/draw.h"

#include <algorithm>
#include <bit>
#include <random>

namespace quicvet::props::gen {

std::uint64_t between(std::uint64_t least, std::uint64_t most) {
  switch (below(6)) {
    case 0: return least;
    case 5: return most;
    default: return least + below(most - least + 1);
  }
}

std::uint64_t number(std::uint64_t most) {
  const std::uint64_t power = std::uint64_t{1} << below(std::max<std::uint64_t>(
                                  static_cast<unsigned>(std::bit_width(most)), 1));
  switch (below(5)) {
    case 0: return std::min(below(3), most);
    case 1: return std::min(power + below(power), most);
    case 4: return most - std::min(below(3), most);
    default: return std::min(std::max<std::uint64_t>(power + below(5), 2) - 2, most);
  }
}

// One draw for all the bytes: a draw for each would be most of a property's time.
Buffer bytes(std::size_t size) {
  Buffer content(size);
  if (const auto seed = static_cast<std::uint32_t>(below(1U << 30)); seed != 0) {
    std::minstd_rand source(seed);
    for (std::uint8_t& one : content) one = static_cast<std::uint8_t>(source() >> 16);
  }
  return content;
}

Buffer maybe_damaged(Buffer valid) {
  if (valid.empty() || !flag()) return valid;
  // Lengths and types stand near the front.
  const std::size_t place = flag() ? number(valid.size() - 1) : below(valid.size());
  switch (below(5)) {
    case 0: valid.resize(place); break;
    case 1: valid.push_back(byte()); break;
    case 2: ++valid[place]; break;
    case 3: --valid[place]; break;
    default: valid[place] = byte();
  }
  return {valid.begin(), valid.end()};  // Of exactly its size, for ASan.
}

}  // namespace quicvet::props::gen
