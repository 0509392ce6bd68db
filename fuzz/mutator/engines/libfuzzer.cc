// libFuzzer's two hooks. Linking this file is all that a target needs.
#include "fuzz/mutator/engines/start.h"

// Weak, so that the target still links to a main() of its own or to another engine.
extern "C" __attribute__((weak)) size_t LLVMFuzzerMutate(uint8_t* data, size_t size,
                                                         size_t max_size);

namespace {

quicvet_mutator* the_mutator() {
  static quicvet_mutator* const mutator = [] {
    quicvet_mutator* const made = quicvet::mutator::start_from_environment();
    quicvet_mutator_set_byte_mutator(made, LLVMFuzzerMutate);
    return made;
  }();
  return mutator;
}

}  // namespace

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t max_size,
                                          unsigned int seed) {
  return quicvet_mutator_mutate(the_mutator(), data, size, max_size, seed);
}

extern "C" size_t LLVMFuzzerCustomCrossOver(const uint8_t* first, size_t first_size,
                                            const uint8_t* second, size_t second_size, uint8_t* out,
                                            size_t max_size, unsigned int seed) {
  return quicvet_mutator_crossover(the_mutator(), first, first_size, second, second_size, out,
                                   max_size, seed);
}
