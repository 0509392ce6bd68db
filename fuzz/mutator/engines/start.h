// What the hooks of both engines begin with.
#pragma once

#include <quicvet/mutator.h>

#include <cstdio>
#include <cstdlib>

namespace quicvet::mutator {

// A run that lacks the keys it was meant to have would look healthy and test little, so it ends.
// _Exit, because libFuzzer takes exit() for a crash of the target.
inline quicvet_mutator* start_from_environment() {
  quicvet_mutator* const mutator = quicvet_mutator_new();
  if (mutator != nullptr && quicvet_mutator_read_environment(mutator) == 0) return mutator;
  std::fprintf(stderr, "quicvet mutator: %s\n",
               mutator != nullptr ? quicvet_mutator_error(mutator) : "out of memory");
  std::_Exit(2);
}

}  // namespace quicvet::mutator
