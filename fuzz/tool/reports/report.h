// What a run came to. It is stored as report.json, and every other report is made from it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fuzz/check/subject.h"
#include "fuzz/os/error.h"
#include "fuzz/os/files.h"

namespace quicvet::tool {

struct SavedFinding {
  // A rule's id or, for a fuzzer's fault that breaks no rule, its kind and place.
  std::string rule;
  std::string message;
  std::string input;  // relative to the report's folder
  std::string section = {};
  std::string kind = "rule";  // or sanitizer, crash, leak, timeout, out-of-memory
  std::string reproduce = {};
  std::string keep = {};
  std::string decoded = {};  // what the input means, or the exchange
  std::string log = {};      // the file with the target's output, relative like `input`
  bool reproduced = true;
  std::string case_name = {};
  std::vector<std::string> stored_as = {};  // the stored inputs that show it
  std::string fault = {};                   // if not empty, equal for the findings of one fault
  std::string reason = {};                  // why it is known
  bool in_battery = false;
  std::string released_id = {};            // as check::Finding's
  std::vector<std::string> captures = {};  // files, relative like `input`
};

struct CoveragePoint {
  double seconds = 0;
  std::uint64_t edges = 0;
};

inline constexpr std::string_view kCheckEngine = "check";

struct TargetReport {
  std::string name;
  std::string engine;
  std::uint64_t executions = 0;
  double seconds = 0;
  std::uint64_t edges = 0;
  std::vector<SavedFinding> findings = {};
  std::vector<SavedFinding> known = {};
  std::vector<SavedFinding> notes = {};
  std::uint64_t new_inputs = 0;
  std::vector<CoveragePoint> coverage = {};
  std::optional<double> stability = {};         // percent, from AFL++
  std::string error = {};                       // why the target was not tested, or not fully
  std::string stopped = {};                     // why it ended before its time
  std::optional<std::uint64_t> sanitized = {};  // of a fuzzer's executions
};

struct RuleReport {
  std::string id;
  std::string status;  // skipped, pass, note, known or finding
  std::uint64_t checks = 0;
  std::string section = {};
  std::string statement = {};
  std::string reason = {};  // why it was skipped
};

// One part of a gate.
struct GateStep {
  std::string name;
  Exit status = Exit::clean;
  double seconds = 0;
  std::string log = {};  // its last lines, if no target tells what became of it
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

// `stopped`: all was tested and nothing found, but for less than the time that was asked for.
enum class RunVerdict : std::uint8_t { passed, stopped, failed, error };

struct Report {
  RunVerdict verdict = RunVerdict::error;
  std::vector<std::string> errors = {};  // those that are no one target's
  std::vector<std::string> warnings = {};
  std::vector<TargetReport> targets = {};
  std::optional<std::uint64_t> seed = {};
  bool interrupted = false;

  // Of another stack.
  std::string tested = {};  // in words
  std::optional<check::Stack> client = {};
  std::optional<check::Stack> server = {};
  std::vector<RuleReport> rules = {};
  std::vector<check::KnownFinding> stale = {};

  std::vector<GateStep> steps = {};
  std::vector<FileCoverage> source_coverage = {};  // the total comes first
};

RunVerdict verdict_of(const TargetReport& target);
// From all that it holds but its `verdict`.
RunVerdict verdict_of(const Report& report);
Exit exit_status(RunVerdict verdict);

// A finding, and the others of the same fault.
struct Fault {
  struct Sighting {
    const TargetReport* target;
    const SavedFinding* finding;
  };
  std::vector<Sighting> sightings;
};
std::vector<Fault> faults_in(
    const Report& report, std::vector<SavedFinding> TargetReport::*list = &TargetReport::findings);

// The content of report.json.
std::string as_json(const Report& report);
// Of `folder`/report.json.
Report read_report(const fs::path& folder);

}  // namespace quicvet::tool
