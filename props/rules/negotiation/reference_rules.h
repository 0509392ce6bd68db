// The library's own client and server under the rules of an exchange, and two that are theirs
// alone.
#pragma once

#include "props/rules/rule.h"
#include "props/simulation/transcript.h"

namespace quicvet::rules {

simulation::Transcript play_reference(const simulation::Scenario& scenario);

// The first rule that fails, with the whole exchange in its message. The library is held to notes
// too, but for what the literal policy is known to let through.
Verdict reference_negotiates_safely(const simulation::Scenario& scenario);

// Swapping v1 and v2 throughout swaps them in the outcome, unless RFC 9368 section 8 has a say.
Verdict versions_1_and_2_are_alike(const simulation::Scenario& scenario);

}  // namespace quicvet::rules
