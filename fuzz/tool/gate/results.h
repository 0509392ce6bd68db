// What a run of the gate, or of `quicvet fuzz` alone, came to, and the three forms it is shown in.
#pragma once

#include "fuzz/tool/support/report.h"

namespace quicvet::tool {

// One check of ci/gate.sh.
struct GateStep {
  std::string name;
  bool passed = false;
  double seconds = 0;
  std::string log;  // its last lines
};

struct Covered {
  std::uint64_t reached = 0;
  std::uint64_t total = 0;
};

struct FileCoverage {
  std::string name;
  std::string page;  // llvm-cov's line view, relative to the output folder
  Covered lines;
  Covered branches;
};

struct GateResults {
  Report report;
  std::vector<GateStep> steps;
  // The total comes first.
  std::vector<FileCoverage> coverage;

  bool passed() const;
};

// Reads report.json in `out` and, with `gate`, what ci/gate.sh left there.
GateResults read_results(const fs::path& out, bool gate);

// A header and a row for each target, step or file, as plain text.
using Rows = std::vector<std::vector<std::string>>;
Rows target_rows(const Report& report);
Rows step_rows(const std::vector<GateStep>& steps);
Rows coverage_rows(const std::vector<FileCoverage>& coverage);

bool is_clean(const TargetReport& target);
// What describe() says, and what the input means.
std::string finding_text(const Finding& finding, const TargetReport& target);
// `words` as text in XML or HTML, between tags or in an attribute.
std::string markup_text(std::string_view words);

std::string as_junit(const GateResults& results);
std::string as_markdown(const GateResults& results);
std::string as_html(const GateResults& results);

}  // namespace quicvet::tool
