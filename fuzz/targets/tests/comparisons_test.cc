// A libFuzzer target that fails unless the step mutator is offered a constant that it compared
// with. That rests on the names of the compiler's hooks, which a new release could change without
// an error.
#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

extern "C" std::size_t quicvet_put_operand(std::uint8_t* field, std::size_t size,
                                           std::size_t max_size);

namespace {

volatile std::uint32_t compared = 0;

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* /*data*/, std::size_t /*size*/) {
  if (compared == 0x5eed1234) return 0;
  // It keeps 32 comparisons, and offers each operand in turn.
  for (int turn = 0; turn < 64; ++turn) {
    std::array<std::uint8_t, 4> field{};
    quicvet_put_operand(field.data(), field.size(), field.size());
    if (field == std::array<std::uint8_t, 4>{0x5e, 0xed, 0x12, 0x34}) return 0;
  }
  std::fputs("the constant was never offered\n", stderr);
  std::abort();
}
