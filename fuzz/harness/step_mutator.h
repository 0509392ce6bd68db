// Internal: mutates inputs that are a kind byte, more fixed bytes, and then steps of one size. An
// engine's own mutations mostly shift such fields out of place.
#pragma once

#include <random>
#include <string_view>

#include "lib/wire/bytes.h"
#include "lib/wire/version_table.h"

namespace quicvet::fuzz {

struct InputKind {
  std::size_t head_size;  // With the kind byte.
  std::size_t step_size;  // 0 if it has no steps.
  bool is_slow = false;
};

struct InputLayout {
  // By the value of the kind byte. At least one is not slow.
  std::vector<InputKind> kinds;
  // If not 0, each kind has a twin, 8 above it, in which so many bytes follow the kind
  // byte. They are fields of four, in which any value has a meaning of its own.
  std::size_t free_size = 0;
  // Steps, and values for those fields.
  std::vector<Buffer> words = {};
};

// The words of a dictionary in the format of libFuzzer and AFL++.
std::vector<Buffer> words_of(std::string_view dictionary);

class StepMutator {
 public:
  // An engine picks among inputs with little regard to their cost, so a slow kind would take nearly
  // all of its time. Here one waits for this many inputs of the other kinds.
  static constexpr std::size_t kQuickPerSlow = 32;

  // An engine's own mutation, which knows the target's comparisons.
  using ByteMutator = std::size_t (*)(std::uint8_t* data, std::size_t size, std::size_t max_size);

  // The high half of the kind byte names one of `later_rows` versions beyond the fourth, as
  // rules::Input::kind() reads it.
  explicit StepMutator(InputLayout layout, ByteMutator engines_own = nullptr,
                       std::size_t later_rows = known_versions().size() - 4);

  // Replaces the first `size` bytes of `data` with at most `max_size`, and gives their number.
  std::size_t mutate(std::uint8_t* data, std::size_t size, std::size_t max_size, unsigned seed);

 private:
  std::size_t below(std::size_t count) { return random_() % count; }
  std::uint8_t quick_kind();
  void fill_out(Buffer& input) const;
  void change_field(std::uint8_t& field);
  void change_steps(Buffer& input);
  void insert_word(Buffer& input);
  void change(Buffer& input);
  void take_free_bytes();
  bool change_free_bytes();

  std::vector<InputKind> kinds_;
  std::size_t free_size_;
  std::vector<Buffer> words_;
  ByteMutator engines_own_;
  std::size_t later_rows_;
  std::vector<Buffer> latest_;  // Of each kind.
  Buffer input_;                // Without its free bytes.
  Buffer free_;
  Buffer given_;
  std::size_t quick_inputs_ = 0;
  std::minstd_rand random_;
};

}  // namespace quicvet::fuzz
