#include "fuzz/check/cases/mutation.h"

#include <random>

namespace quicvet::check {
namespace {

void mutate(Buffer& input, Bytes other, std::mt19937_64& random) {
  // Headers and choices stand at the front, so half of the changes go there.
  const std::size_t reach = random() % 2 ? input.size() : std::min<std::size_t>(input.size(), 24);
  const auto at = input.begin() + static_cast<std::ptrdiff_t>(random() % (reach + 1));
  const auto byte = static_cast<std::uint8_t>(random());
  switch (at == input.end() ? random() % 2 : random() % 8) {
    case 0: input.insert(at, byte); break;
    case 1: {
      const Bytes tail = other.subspan(random() % (other.size() + 1));
      input.insert(at, tail.begin(), tail.end());
      break;
    }
    case 2: input.erase(at); break;
    case 3: input.erase(at, input.end()); break;
    case 4: *at ^= static_cast<std::uint8_t>(1U << (byte % 8)); break;
    case 5: *at = byte % 22; break;
    default: *at = byte;
  }
}

}  // namespace

Buffer case_at(const Battery& battery, std::uint64_t seed, std::uint64_t index) {
  if (index < battery.size()) return battery[index];
  constexpr std::size_t kMaxSize = 4096;
  std::mt19937_64 random(seed ^ (index * 0x9e3779b97f4a7c15));
  Buffer input = battery[random() % battery.size()];
  for (std::uint64_t changes = 1 + random() % 5; changes > 0; --changes) {
    mutate(input, battery[random() % battery.size()], random);
  }
  input.resize(std::min(input.size(), kMaxSize));
  return input;
}

}  // namespace quicvet::check
