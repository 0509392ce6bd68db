// Plays the network between a client and a server. It can do anything to Initial, Retry and VN
// packets, and has no keys for the rest.
#pragma once

#include "props/simulation/transcript.h"

namespace quicvet::simulation {

// Takes the scenario's steps, then delivers and waits until both ends are done or nothing moves.
Transcript play(const Scenario& scenario, Stack& client_stack, Stack& server_stack);

}  // namespace quicvet::simulation
