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

// The rule, the message, the other findings of the cause, and the command that reproduces it. With
// `all_files` also each of its files, whose paths start at `folder`, and the command that keeps it.
std::string describe(const Fault& fault, const fs::path& folder, bool all_files = true);
std::string describe(const check::KnownFinding& entry);

// The cause's row in the table of findings: its impact, its name, and what is wrong.
std::vector<std::string> summary_row(const Fault& fault, bool is_tolerated);

// Everything that kept the run from testing what it should have.
std::vector<std::string> errors_in(const Report& report);
// The one line that sums up the rules of a check.
std::string counts_of(const Report& report);

// Each finding, what fails no run, and at the end the table of findings and the counts. `verbose`
// adds each finding's files and the table of all rules.
std::string as_terminal_text(const Report& report, const fs::path& folder, bool verbose);

}  // namespace quicvet::tool
