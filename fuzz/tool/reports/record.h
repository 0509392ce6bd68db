// A run has one verdict. It goes into report.json, and the other reports and the exit status come
// from it.
#pragma once

#include <functional>

#include "fuzz/tool/reports/report.h"

namespace quicvet::tool {

// Lets `work` fill a report, which is then shown and saved in `out`. What it throws is the report's
// error. Until it ends, `out` has the reports of a run that did not.
Exit record_run(const fs::path& out, bool verbose, const std::function<void(Report&)>& work);

// Saves what a run has seen so far, in case it is killed. A failure is left for the end to report.
void save_unfinished(const fs::path& out, Report report);

// For a run that was refused before it began: no earlier pass may stand for it.
void withdraw_pass(const fs::path& out, const std::string& cause);

// Writes report.html, summary.md and junit.xml, and returns their paths.
std::vector<fs::path> save_pages(const fs::path& out, const Report& report);

}  // namespace quicvet::tool
