// The step mutators of the targets whose inputs are steps.
#pragma once

#include "fuzz/harness/step_mutator.h"

namespace quicvet::fuzz {

// Names the target for AFL++, which loads its mutators into its own process.
inline constexpr const char* kStepsVariable = "QUICVET_STEPS_OF";

// Of `negotiation`, or else of `key_update`.
InputLayout layout_of(std::string_view target);

}  // namespace quicvet::fuzz

// Weak, so that a target still links to a main() of its own or to another engine.
extern "C" __attribute__((weak)) std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size,
                                                              std::size_t max_size);

// In fuzz/harness/comparisons.cc, which only our own builds with libFuzzer have.
extern "C" __attribute__((weak)) std::size_t quicvet_put_operand(std::uint8_t* field,
                                                                 std::size_t size,
                                                                 std::size_t max_size);

// Gives libFuzzer the target's mutator.
#define QUICVET_STEP_MUTATOR(target)                                                    \
  extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,  \
                                                 std::size_t max_size, unsigned seed) { \
    static quicvet::fuzz::StepMutator mutator(                                          \
        quicvet::fuzz::layout_of(#target),                                              \
        quicvet_put_operand ? quicvet_put_operand : LLVMFuzzerMutate);                  \
    return mutator.mutate(data, size, max_size, seed);                                  \
  }
