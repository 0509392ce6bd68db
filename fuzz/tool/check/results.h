// Checks a subject, and makes a report of what it observed: a status for each rule, and a saved
// input for each finding.
#pragma once

#include "fuzz/tool/reports/report.h"
#include "fuzz/tool/subjects.h"

namespace quicvet::tool {

// Says in `report` what is tested, and which of its kept inputs cannot run.
void introduce(const ChosenSubject& chosen, Report& report);

// Runs the stored inputs, the battery and, until `deadline`, generated cases. Of an adapter, it
// runs `only` those targets, if any are named.
check::Observations check_subject(const ChosenSubject& chosen, std::uint64_t seed,
                                  Clock::time_point deadline, const fs::path& out, Report& report,
                                  const std::vector<std::string>& only = {});

}  // namespace quicvet::tool
