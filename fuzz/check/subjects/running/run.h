// A whole run against a running server or client.
#pragma once

#include "fuzz/check/player/survey.h"
#include "fuzz/check/subject.h"

namespace quicvet::check {

// Its inputs are several cases, to be played one by one: those before a server stopped answering.
inline constexpr std::string_view kSequenceTarget = "sequence";

struct Pace {
  unsigned cases_at_once = 1;
  bool generates_cases = true;
  bool shows_progress = true;
  std::set<std::string> only_targets = {};  // All, if it is empty.
};

Observations run_cases(const Survey& survey, const LinkMaker& make_link, const Plan& plan,
                       const Pace& pace);

// By id, why a rule that has no checks has none, as far as the survey tells.
std::map<std::string, std::string> reasons_to_skip(const Survey& survey);

}  // namespace quicvet::check
