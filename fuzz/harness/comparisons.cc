// Linked into the targets' libFuzzer programs, between their comparisons and the engine. libFuzzer
// keeps the last 32 operands of each size, to put them into inputs. Most are sizes and counters,
// which crowd the constants out, and took two fifths of the time.
#include <array>
#include <cstdint>
#include <utility>

namespace {

template <typename Number>
bool is_worth_keeping(Number one, Number other) {
  // Changing one byte finds these.
  if (one == other || (one | other) <= 0xff) return false;
  // libFuzzer would write the same pair to the same place.
  static std::array<std::pair<Number, Number>, 32> kept{};
  return std::exchange(kept[(one ^ other) % kept.size()], {one, other}) != std::pair(one, other);
}

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
#define QUICVET_FILTER(hook, Number)                                         \
  extern "C" void __real___sanitizer_##hook(Number, Number);                 \
  extern "C" void __wrap___sanitizer_##hook(Number one, Number other) {      \
    if (is_worth_keeping(one, other)) __real___sanitizer_##hook(one, other); \
  }

QUICVET_FILTER(cov_trace_cmp1, std::uint8_t)
QUICVET_FILTER(cov_trace_const_cmp1, std::uint8_t)
QUICVET_FILTER(cov_trace_cmp4, std::uint32_t)
QUICVET_FILTER(cov_trace_const_cmp4, std::uint32_t)
QUICVET_FILTER(cov_trace_cmp8, std::uint64_t)
QUICVET_FILTER(cov_trace_const_cmp8, std::uint64_t)

// Only libcrypto calls strcmp(), on the names of its own parameters.
extern "C" void __wrap___sanitizer_weak_hook_strcmp(void* /*caller*/, const char* /*one*/,
                                                    const char* /*other*/, int /*result*/) {}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
