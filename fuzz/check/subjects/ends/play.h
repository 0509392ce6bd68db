// Carries cases out on the ends of a stack, and calls the judges on the way.
#pragma once

#include "fuzz/check/cases/key_update.h"
#include "fuzz/check/player/session.h"
#include "fuzz/check/subjects/ends/network.h"
#include "props/simulation/scenario.h"

namespace quicvet::check {

// What the stack of that role declares, as a session needs it.
Survey survey_of(const Pairing& stacks, Role role);
// Plays a case with quicvet as the peer of that end, as it is of a running program.
void play_against(const EndFactory& factory, Role role, Trial& trial,
                  const std::function<void(Session&)>& play);

// These need two real ends.
void play_both_ends(const EndFactory& factory, const Route& route, Trial& trial);
void play_both_ends(const EndFactory& factory, const KeyUpdateCase& one, Trial& trial);
void play(const EndFactory& factory, const simulation::Scenario& scenario, Trial& trial);

// A datagram for a server that accepts all its versions, and has no connection.
void play_first_datagram(const EndFactory& factory, Bytes datagram, Trial& trial);

}  // namespace quicvet::check
