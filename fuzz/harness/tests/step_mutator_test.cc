#include "fuzz/harness/step_mutator.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <set>

namespace quicvet::fuzz {
namespace {

constexpr std::size_t kMaxSize = 23;

StepMutator three_kinds() { return StepMutator({{{3, 2, true}, {3, 4}, {5, 0}}}, nullptr, 0); }

Buffer mutated(StepMutator& mutator, Buffer input, unsigned seed, std::size_t max_size = kMaxSize) {
  const std::size_t size = input.size();
  input.resize(std::max(size, max_size));
  input.resize(mutator.mutate(input.data(), size, max_size, seed));
  return input;
}

// Each is a mutation of the one before.
std::vector<Buffer> walk_from(Buffer input, unsigned count) {
  StepMutator mutator = three_kinds();
  std::vector<Buffer> inputs;
  for (unsigned seed = 1; seed <= count; ++seed) {
    input = mutated(mutator, input, seed * 2654435761U);
    inputs.push_back(input);
  }
  return inputs;
}

TEST(StepMutator, NamesEveryLaterRowWithEveryKind) {
  StepMutator mutator({{{3, 2}, {5, 0}}}, nullptr, 2);
  std::set<int> first_bytes;
  Buffer input;
  for (unsigned seed = 1; seed <= 5000; ++seed) {
    input = mutated(mutator, input, seed * 2654435761U);
    first_bytes.insert(input.at(0));
  }
  EXPECT_EQ(first_bytes, (std::set{0x00, 0x01, 0x10, 0x11, 0x20, 0x21}));
}

TEST(StepMutator, ReachesEveryKindAndNumberOfStepsAndNoOtherShape) {
  using Shapes = std::set<std::pair<int, std::size_t>>;
  Shapes expected{{2, 5}};
  for (std::size_t size = 3; size <= kMaxSize; size += 2) expected.emplace(0, size);
  for (std::size_t size = 3; size <= kMaxSize; size += 4) expected.emplace(1, size);
  Shapes seen;
  for (const Buffer& input : walk_from({}, 200000)) seen.emplace(input.at(0), input.size());
  EXPECT_EQ(seen, expected);
}

TEST(StepMutator, ReachesEveryValueOfAField) {
  std::set<int> in_head, in_step;
  for (const Buffer& input : walk_from({}, 100000)) {
    in_head.insert(input.at(2));
    if (input.size() > 6) in_step.insert(input[6]);
  }
  EXPECT_EQ(in_head.size(), 256U);
  EXPECT_EQ(in_step.size(), 256U);
}

TEST(StepMutator, GivesASlowKindOneTurnIn33) {
  StepMutator mutator = three_kinds();
  int slow = 0;
  for (unsigned seed = 1; seed <= 3300; ++seed) {
    if (mutated(mutator, {0, 1, 2, 3, 4}, seed * 2654435761U).at(0) == 0) ++slow;
  }
  EXPECT_LE(slow, 100);
  EXPECT_GE(slow, 95);
}

TEST(StepMutator, KeepsWithinAnySizeWhateverItIsGiven) {
  StepMutator mutator = three_kinds();
  for (const Buffer& input : {Buffer(), Buffer{1}, Buffer(4, 2), Buffer(60, 1), Buffer(60, 0xff)}) {
    for (unsigned max_size = 1; max_size < 70; ++max_size) {
      const Buffer output = mutated(mutator, input, max_size, max_size);
      ASSERT_FALSE(output.empty());
      EXPECT_LE(output.size(), max_size);
      EXPECT_LT(output[0], 3);
    }
  }
}

TEST(StepMutator, ReadsADictionary) {
  EXPECT_EQ(words_of("# \"no\"\r\nfirst=\"\\x00\\xfEa\"\r\n\n\"\\\"\\\\\"\n"),
            (std::vector<Buffer>{{0x00, 0xfe, 'a'}, {'"', '\\'}}));
}

TEST(StepMutator, PutsWordsAndTheEnginesValuesWhereTheyBelong) {
  const auto engine = [](std::uint8_t* data, std::size_t size, std::size_t /*max_size*/) {
    std::fill_n(data, size, 0xee);
    return size;
  };
  StepMutator mutator({{{2, 2}}, 8, {{0xa1, 0xa2, 0xa3, 0xa4}}}, engine, 0);
  std::set<Buffer> seen;
  for (unsigned seed = 1; seed <= 5000; ++seed) {
    seen.insert(mutated(mutator, {0, 7, 8, 9}, seed * 2654435761U));
    seen.insert(mutated(mutator, {8, 1, 2, 3, 4, 5, 6, 7, 8, 7}, seed * 2654435761U));
  }
  for (const Buffer& expected :
       {Buffer{0, 7, 0xa1, 0xa2, 0xa3, 0xa4, 8, 9}, Buffer{0, 7, 8, 9, 0xa1, 0xa2, 0xa3, 0xa4},
        Buffer{8, 0xa1, 0xa2, 0xa3, 0xa4, 0, 0, 0, 0, 7, 8, 9},
        Buffer{8, 1, 2, 3, 4, 0xee, 0xee, 0xee, 0xee, 7},
        Buffer{8, 1, 2, 3, 4, 5, 6, 7, 8, 7, 0xa1, 0xa2, 0xa3, 0xa4}}) {
    EXPECT_TRUE(seen.contains(expected)) << testing::PrintToString(expected);
  }
}

TEST(StepMutator, DependsOnlyOnItsInputsAndSeeds) {
  EXPECT_EQ(walk_from({1, 2, 3}, 500), walk_from({1, 2, 3}, 500));
  EXPECT_NE(walk_from({1, 2, 3}, 500), walk_from({2, 2, 3}, 500));
}

}  // namespace
}  // namespace quicvet::fuzz
