// The versions that an input of a stack's target names. A case is played in another version where
// the stack lacks that one. That suits a fuzzer, but a kept input must not pass for that reason.
#pragma once

#include "fuzz/check/cases/capabilities.h"

namespace quicvet::tool {

struct FittedInput {
  Buffer bytes;  // They play the same case, and name only what the stacks speak.
  // If the input was made for stacks that speak more: "it is for v2, which the stack does not
  // speak".
  std::string flaw = {};
};

// `stacks` are those of check::Description.
FittedInput fit_versions(const std::optional<check::Pairing>& stacks, std::string_view target,
                         Bytes input);

}  // namespace quicvet::tool
