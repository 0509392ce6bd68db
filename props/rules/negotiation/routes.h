// Internal: inputs that name the way of a handshake outright. In the other kinds a VN packet that
// is followed, or a switch, takes several fields that agree, and a fuzzer without seeds seldom has
// them.
#pragma once

#include "props/rules/input.h"

namespace quicvet::rules {

// Each reads a route and an input of the older kind, and gives the input of that kind that takes
// the route. docs/reference/inputs.md has the layouts.
Buffer exchange_on_route(Input input);
Buffer client_events_on_route(Input input);

}  // namespace quicvet::rules
