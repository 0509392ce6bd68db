// Linked into the targets' libFuzzer programs, between their comparisons and the engine. libFuzzer
// keeps the last 32 operands of each size, to put them into inputs. Most are sizes and counters,
// which crowd the constants out, and recording each takes two fifths of the time.
#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace {

// Fills its places as libFuzzer does, which hears only of what is left when an input ends.
template <typename Number>
class Operands {
 public:
  void note(Number one, Number other) {
    // Changing one byte finds the small ones.
    const bool is_worth_keeping = one != other && (one | other) > 0xff;
    latest_[is_worth_keeping ? (one ^ other) % kPlaces : kPlaces] = {one, other};
  }

  void tell(void (*engine)(Number, Number)) {
    for (std::size_t place = 0; place < kPlaces; ++place) {
      const auto [one, other] = latest_[place];
      if (std::exchange(told_[place], latest_[place]) != latest_[place]) engine(one, other);
    }
  }

  // Each in turn, or 0 if there is none.
  Number next_operand() {
    for (std::size_t tries = 0; tries < 2 * kPlaces; ++tries) {
      const auto [one, other] = latest_[++turn_ / 2 % kPlaces];
      if (const Number operand = turn_ % 2 == 0 ? one : other; operand > 0xff) return operand;
    }
    return 0;
  }

 private:
  static constexpr std::size_t kPlaces = 32;
  // The last place takes what is not kept: a branch would be hard to predict.
  std::array<std::pair<Number, Number>, kPlaces + 1> latest_{};
  std::array<std::pair<Number, Number>, kPlaces> told_{};
  std::size_t turn_ = 0;
};

constinit Operands<std::uint32_t> of_four_bytes;
constinit Operands<std::uint64_t> of_eight_bytes;

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
extern "C" {

void __real___sanitizer_cov_trace_cmp4(std::uint32_t, std::uint32_t);
void __real___sanitizer_cov_trace_cmp8(std::uint64_t, std::uint64_t);
int __real_LLVMFuzzerTestOneInput(const std::uint8_t*, std::size_t);

#define QUICVET_HOOKS(size, Number, action)                                                     \
  void __wrap___sanitizer_cov_trace_cmp##size(Number one, Number other) { action(one, other); } \
  void __wrap___sanitizer_cov_trace_const_cmp##size(Number one, Number other) {                 \
    action(one, other);                                                                         \
  }

QUICVET_HOOKS(1, std::uint8_t, [](auto...) {})
QUICVET_HOOKS(4, std::uint32_t, of_four_bytes.note)
QUICVET_HOOKS(8, std::uint64_t, of_eight_bytes.note)

int __wrap_LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const int result = __real_LLVMFuzzerTestOneInput(data, size);
  of_four_bytes.tell(__real___sanitizer_cov_trace_cmp4);
  of_eight_bytes.tell(__real___sanitizer_cov_trace_cmp8);
  return result;
}

// For the step mutator. libFuzzer would try a given operand in a given field once in thousands.
std::size_t quicvet_put_operand(std::uint8_t* field, std::size_t size, std::size_t /*max_size*/) {
  std::uint32_t operand = of_four_bytes.next_operand();
  for (std::size_t at = size; at-- > 0; operand >>= 8)
    field[at] = static_cast<std::uint8_t>(operand);
  return size;
}

// Only libcrypto calls strcmp(), on the names of its own parameters.
void __wrap___sanitizer_weak_hook_strcmp(void* /*caller*/, const char* /*one*/,
                                         const char* /*other*/, int /*result*/) {}
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
