// A case as a run handles it.
#pragma once

#include "fuzz/check/plays/targets.h"

namespace quicvet::check {

struct Job {
  const PeerTarget* target;
  Buffer input;
  std::string stored_as = {};
  bool in_battery = true;
  std::string name = {};      // Once it has run.
  std::uint64_t number = 0;   // Cases that began later have higher ones.
  unsigned disturbances = 0;  // How often the server stopped or stalled while it ran.
  bool is_cleared = false;    // It has been played by itself, and did not stop the server.
};

// "frames-1-rtt-to-server-unknown-frame". A case's name alone can be that of a version.
inline std::string full_name(const PeerTarget& target, const std::string& case_name) {
  return as_case_name(text(target.name, case_name.empty() ? "" : " ", case_name));
}

}  // namespace quicvet::check
