// The object for AFL_CUSTOM_MUTATOR_LIBRARY (AFL++'s docs/custom_mutators.md).
#include <algorithm>
#include <vector>

#include "fuzz/mutator/engines/start.h"

namespace {

// AFL++ allows 1 MB whatever the target, and coalescing would fill that with slow inputs.
constexpr size_t kUsualMaxSize = 4096;
constexpr uint64_t kCrossoverPeriod = 4;

struct AflState {
  quicvet_mutator* mutator;
  uint64_t next_seed;
  std::vector<uint8_t> out;
};

}  // namespace

extern "C" void* afl_custom_init(void* /*afl*/, unsigned int seed) {
  return new AflState{quicvet::mutator::start_from_environment(), uint64_t{seed} << 32, {}};
}

extern "C" size_t afl_custom_fuzz(void* data, uint8_t* input, size_t size, uint8_t** out,
                                  uint8_t* other, size_t other_size, size_t max_size) {
  AflState& state = *static_cast<AflState*>(data);
  const uint64_t seed = state.next_seed++;
  state.out.assign(input, input + size);
  state.out.resize(std::max(size, kUsualMaxSize));
  max_size = std::min(max_size, state.out.size());
  *out = state.out.data();
  if (other != nullptr && seed % kCrossoverPeriod == kCrossoverPeriod - 1) {
    return quicvet_mutator_crossover(state.mutator, input, size, other, other_size, *out, max_size,
                                     seed);
  }
  return quicvet_mutator_mutate(state.mutator, *out, size, max_size, seed);
}

extern "C" void afl_custom_deinit(void* data) {
  auto* const state = static_cast<AflState*>(data);
  quicvet_mutator_free(state->mutator);
  delete state;
}
