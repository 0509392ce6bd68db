// The cases of the negotiation target: the scenarios of props/simulation, in that target's layout.
#pragma once

#include <string>

#include "fuzz/check/cases/capabilities.h"
#include "props/simulation/scenario.h"

namespace quicvet::check {

// The nearest scenario that the stacks can play.
simulation::Scenario decode_scenario(const Pairing& stacks, Bytes input);
std::string name_of(const simulation::Scenario& scenario);

// A scenario has the first three rows of the version table, and this one or a later.
inline constexpr std::uint8_t kFourthRow = 3;

// As much of a scenario as the battery needs. The client speaks all that it can.
struct NegotiationCase {
  Buffer encode() const;

  std::uint8_t fourth_row = kFourthRow;
  Version original;
  bool client_prefers_last = false;  // It ranks the version table from the bottom up.
  bool server_prefers_last = false;
  std::optional<Version> server_accepts_only = {};
  std::optional<Version> not_fully_deployed = {};
  bool sends_retry = false;
  simulation::Edit edit = {};
  std::vector<simulation::Step> steps = {};
};

std::vector<NegotiationCase> negotiation_battery(const Pairing& stacks);

}  // namespace quicvet::check
