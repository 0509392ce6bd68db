// A whole run against a running server or client.
#pragma once

#include "fuzz/check/player/survey.h"
#include "fuzz/check/subject.h"

namespace quicvet::check {

class ServerProgram;

// Its inputs are several cases, to be played one by one: those before a server stopped answering.
inline constexpr std::string_view kSequenceTarget = "sequence";

struct Pace {
  unsigned cases_at_once = 1;
  bool generates_cases = true;
  bool shows_progress = true;
  std::set<std::string> only_targets = {};  // All, if it is empty.
  // To a server, beside the cases: a restart loses it.
  bool keeps_connection = false;
  // How long a subject gets to come back, or to let go of its connections. This is real time.
  Seconds recovery_time = {};
  Seconds between_looks{0.05};  // At a server.
};

// `program` is the server, if quicvet has started it.
Observations run_cases(const Survey& survey, const LinkMaker& make_link, const Plan& plan,
                       const Pace& pace, ServerProgram* program = nullptr);

// By id, why a rule that has no checks has none, as far as the survey tells.
std::map<std::string, std::string> reasons_to_skip(const Survey& survey);

}  // namespace quicvet::check
