// The rules of the `key_update` target. The layout of its input is in docs/reference/inputs.md.
#pragma once

#include "props/rules/input.h"
#include "props/rules/rule.h"

namespace quicvet::rules {

enum class KeyInput : std::uint8_t { updates, lifetimes };

// Other first bytes are kept for later releases, and check nothing.
Verdict key_input_holds(Bytes input);
std::string explain_key_input(Bytes input);

// Two endpoints with 1-RTT keys, a network that delays, replays and forges, and a peer that may
// break the rules. Each of these two appends what happened to `story`, if there is one.
Verdict key_updates_are_safe(Input input, std::string* story = nullptr);
// One endpoint's keys through a handshake.
Verdict keys_live_as_long_as_they_should(Input input, std::string* story = nullptr);

}  // namespace quicvet::rules
