// Runs inputs through a target's replay program.
#pragma once

#include <span>

#include "fuzz/os/symptom.h"
#include "fuzz/tool/campaign/target.h"

namespace quicvet::tool {

// Naming the frames of a stack takes ten times as long as the rest of a failing run.
enum class Stacks { named, nameless };

struct FailedInput {
  std::size_t index = 0;
  Symptom symptom;
  std::string log;
  // False if it fails only after other inputs.
  bool fails_alone = true;
};

// Runs `inputs` in one process, which the first failure ends. A leak shows at the very end, and is
// put down to the last input. Throws CannotRun if the program cannot start.
std::optional<FailedInput> replay_together(const Target& target, std::span<const fs::path> inputs,
                                           Stacks stacks);

std::optional<FailedInput> replay_alone(const Target& target, Bytes input, Stacks stacks);

// The inputs that fail, in order; no more than about `limit` of them.
std::vector<FailedInput> replay_all(const Target& target, std::span<const fs::path> inputs,
                                    std::size_t limit = SIZE_MAX);

// What `input` means to the target, in lines of text. Empty if the target fails to say.
std::string explain(const Target& target, Bytes input);

}  // namespace quicvet::tool
