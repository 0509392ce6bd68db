// Shortens an input for as long as it fails the same way.
#pragma once

#include "fuzz/tool/campaign/replayer.h"

namespace quicvet::tool {

// `symptom` is how `input` fails with nameless stacks. Returns the best found within `budget`.
Buffer minimise(const Target& target, Buffer input, const Symptom& symptom, Seconds budget);

}  // namespace quicvet::tool
