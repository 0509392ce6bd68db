// What the tests share that play cases on the faulty stack, over a network in memory.
#pragma once

#include "fuzz/check/subjects/running/run.h"

namespace quicvet::check::faulty_programs {

// A server or client of fuzz/check/tests/faulty. It runs on a clock of its own.
struct Build {
  Role role;
  bool retries = false;          // Of a server.
  Version original = kVersion1;  // Of a client. Both ends prefer v2 to v1.
  bool is_lossy = false;         // 5% of datagrams are lost, and the others take up to 60 ms.
  std::string fault = {};        // Faults and switches of its table.h.
};

LinkMaker links_to(const Build& build);

inline const KnownFindings kNoneKnown;
inline const Pace kQuietly{.generates_cases = false, .shows_progress = false};

inline Survey survey_of(const Build& build) {
  return take_survey({.role = build.role,
                      .protocols = {"h3"},
                      .server_name = "localhost",
                      .is_given_certificate = true,
                      .has_folder = true},
                     links_to(build), "the program");
}

inline std::vector<std::string> lines_of(const std::vector<Finding>& findings) {
  std::vector<std::string> lines;
  lines.reserve(findings.size());
  for (const Finding& one : findings)
    lines.push_back(text(one.rule, " ", one.message, "\n", one.exchange));
  return lines;
}

}  // namespace quicvet::check::faulty_programs
