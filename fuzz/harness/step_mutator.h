// Internal: mutates inputs that are a kind byte, more fixed bytes, and then steps of one size. An
// engine's own mutations mostly shift such fields out of place.
#pragma once

#include <random>

#include "lib/wire/bytes.h"
#include "lib/wire/version_table.h"

namespace quicvet::fuzz {

struct InputKind {
  std::size_t head_size;  // With the kind byte.
  std::size_t step_size;  // 0 if it has no steps.
  bool is_slow = false;
};

class StepMutator {
 public:
  // An engine picks among inputs with little regard to their cost, so a slow kind would take nearly
  // all of its time. Here one waits for this many inputs of the other kinds.
  static constexpr std::size_t kQuickPerSlow = 32;

  // By the value of the kind byte. At least one kind is not slow. The high half of that byte names
  // one of `later_rows` versions beyond the fourth, as rules::Input::kind() reads it.
  explicit StepMutator(std::vector<InputKind> kinds,
                       std::size_t later_rows = known_versions().size() - 4);

  // Replaces the first `size` bytes of `data` with at most `max_size`, and gives their number.
  std::size_t mutate(std::uint8_t* data, std::size_t size, std::size_t max_size, unsigned seed);

 private:
  std::size_t below(std::size_t count) { return random_() % count; }
  std::uint8_t quick_kind();
  void fill_out(Buffer& input) const;
  void change_field(std::uint8_t& field);
  void change_steps(Buffer& input);
  void change(Buffer& input);

  std::vector<InputKind> kinds_;
  std::size_t later_rows_;
  std::vector<Buffer> latest_;  // Of each kind.
  Buffer input_;
  std::size_t quick_inputs_ = 0;
  std::minstd_rand random_;
};

}  // namespace quicvet::fuzz

// QUICVET_STEP_MUTATOR({head, step}, ...) gives libFuzzer that mutator. Other engines ignore it.
#define QUICVET_STEP_MUTATOR(...)                                                       \
  extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,  \
                                                 std::size_t max_size, unsigned seed) { \
    static quicvet::fuzz::StepMutator mutator({__VA_ARGS__});                           \
    return mutator.mutate(data, size, max_size, seed);                                  \
  }
