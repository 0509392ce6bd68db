// Every handshake over four versions, through the library's state machines with no packets between.
#pragma once

#include <string>

#include "props/simulation/scenario.h"

namespace quicvet::simulation {

struct Tally {
  std::uint64_t cases = 0;
  std::uint64_t violations = 0;
  std::uint64_t disagreements_with_model = 0;
  std::uint64_t expected_closes = 0;  // Roll-outs: those of the one known kind.
  std::uint64_t violations_where_original_is_accepted = 0;
  bool found_wanted = false;
  std::string first_violation;
};

struct ForgedCase {
  Version original;
  Versions client;
  Versions server;
  Versions forged;

  bool operator==(const ForgedCase&) const = default;
};

// Every order and subset at both ends, every Original Version, five relations and every forged
// list, against a server whose three sets are equal. A violation is a downgrade; `wanted` is one to
// look out for.
Tally enumerate_forgeries(std::optional<Profile> profile, negotiation::DowngradePolicy policy,
                          const ForgedCase& wanted = {});

// The same ends, with each of the server's versions at each pair of stages at most one apart. A
// violation is an honest handshake that fails other than as roll_out_closes() says, or the reverse.
Tally enumerate_roll_outs(negotiation::DowngradePolicy policy);

}  // namespace quicvet::simulation
