// One state machine at a time, fed with events that no honest peer would cause, beside a model. The
// layout of the input is in docs/negotiation.md.
#pragma once

#include "props/rules/input.h"
#include "props/rules/rule.h"

namespace quicvet::rules {

// Each appends what happened to `story`, if there is one.
Verdict client_decides_as_model(Input input, std::string* story = nullptr);
Verdict server_decides_as_model(Input input, std::string* story = nullptr);

}  // namespace quicvet::rules
