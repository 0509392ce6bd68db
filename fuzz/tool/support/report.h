// report.json, which `fuzz` and `check` write. docs/fuzzing.md describes the fields.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fuzz/os/files.h"

namespace quicvet::tool {

struct Finding {
  // A rule's id or, for a fault that breaks no rule, its kind and place.
  std::string rule;
  std::string message;
  std::string input;  // relative to the report's folder
  std::string section = {};
  std::string kind = "rule";  // or sanitizer, crash, leak, timeout, out-of-memory
  std::string reproduce = {};
  std::string decoded = {};  // what the input means
  std::string log = {};      // the file with the target's output, relative like `input`
  bool reproduced = true;
};

struct CoveragePoint {
  double seconds = 0;
  std::uint64_t edges = 0;
};

struct TargetReport {
  std::string name;
  std::string engine;
  std::uint64_t executions = 0;
  double seconds = 0;
  std::uint64_t edges = 0;
  std::vector<Finding> findings = {};
  std::uint64_t new_inputs = 0;
  std::vector<CoveragePoint> coverage = {};
  std::optional<double> stability = {};  // percent, from AFL++
  std::string error = {};                // why the target could not be fuzzed
};

struct Report {
  std::vector<TargetReport> targets;
  std::optional<std::uint64_t> seed = {};
  bool interrupted = false;
};

// Writes `folder`/report.json. `more` is a JSON object, as text, of further top-level fields.
void write_report(const fs::path& folder, const Report& report, std::string_view more = "{}");
Report read_report(const fs::path& folder);

// "ok", "2 findings", "error" or "not fuzzed".
std::string result_of(const TargetReport& target);

// A finding as the terminal shows it: rule, message, saved input and the command to reproduce it.
std::string describe(const Finding& finding, const std::string& target, const fs::path& folder);

}  // namespace quicvet::tool
