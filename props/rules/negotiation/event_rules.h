// One state machine at a time, fed with events that no honest peer would cause, beside a model. The
// layout of the input is in docs/reference/inputs.md.
#pragma once

#include "props/rules/input.h"
#include "props/rules/rule.h"

namespace quicvet::rules {

// Large ones play the same events with long lists, IDs, tokens and datagrams, which is where a
// fixed array or a narrow count goes wrong.
enum class Sizes : std::uint8_t { small, large };

// Each appends what happened to `story`, if there is one.
Verdict client_decides_as_model(Input input, Sizes sizes, std::string* story);
Verdict server_decides_as_model(Input input, Sizes sizes, std::string* story);

}  // namespace quicvet::rules
