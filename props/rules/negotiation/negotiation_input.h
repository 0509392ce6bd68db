// An input of the `negotiation` target. Its first byte says what the rest is.
#pragma once

#include "props/rules/rule.h"

namespace quicvet::rules {

enum class NegotiationInput : std::uint8_t {
  exchange,
  client_events,
  server_events,
  mirrored_exchange,
  exchange_on_route,
  client_events_on_route,
};

// Added to a kind, for an input in which Input::free_bytes() follow.
inline constexpr std::uint8_t kWithFreeBytes = 8;

// Other first bytes are kept for later releases, and check nothing.
Verdict negotiation_input_holds(Bytes input);
std::string explain_negotiation_input(Bytes input);

}  // namespace quicvet::rules
