// A report in plain text, for the terminal and for the other reports to quote.
#pragma once

#include "fuzz/tool/reports/report.h"

namespace quicvet::tool {

// "passed", "stopped early", "failed" or "could not be carried out".
std::string to_text(RunVerdict verdict);
// "ok", "2 findings", "stopped", "error" or "not fuzzed".
std::string result_of(const TargetReport& target);
// The stack, or the two; nothing for a run of quicvet's own targets.
std::string tested_stacks(const Report& report);

// Rule, message, saved input, and the commands that reproduce and keep it. Paths start at `folder`.
std::string describe(const Fault& fault, const fs::path& folder);
std::string describe(const check::KnownFinding& entry);

// Everything that kept the run from testing what it should have.
std::vector<std::string> errors_in(const Report& report);
// The one line that sums up the rules of a check.
std::string counts_of(const Report& report);

// What is wrong first, then the figures. `verbose` adds the table of all rules.
std::string as_terminal_text(const Report& report, const fs::path& folder, bool verbose);

}  // namespace quicvet::tool
