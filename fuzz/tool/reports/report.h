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

// A finding, and what the command adds to it. From a fuzzer, `rule` may also be a kind of crash and
// its place, and `exchange` says what the input means.
struct SavedFinding : check::Finding {
  std::string section = {};
  std::string name = {};  // `replay` and `keep` take it in place of the target and the input.
  // These files are relative to the report's folder.
  std::string input_file = {};
  std::string log_file = {};
  std::vector<std::string> captures = {};
  std::vector<std::string> kept_as = {};  // The stored inputs that show it.
  std::string reproduce = {};
  std::string keep = {};
  bool reproduced = true;
  std::string fault = {};   // If not empty, it is equal for the findings of one cause.
  std::string reason = {};  // Why it is known.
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
  std::vector<SavedFinding> tolerated = {};  // Their cause is milder than --fail-on.
  std::vector<SavedFinding> known = {};
  std::vector<SavedFinding> notes = {};
  std::uint64_t new_inputs = 0;
  std::vector<CoveragePoint> coverage = {};
  std::optional<double> stability = {};         // percent, from AFL++
  std::string error = {};                       // why the target was not tested, or not fully
  std::string stopped = {};                     // why it ended before its time
  std::optional<std::uint64_t> sanitized = {};  // of a fuzzer's executions
};

using FindingList = std::vector<SavedFinding> TargetReport::*;
// Each list of a target, with the status that it gives a rule.
inline constexpr std::array<std::pair<std::string_view, FindingList>, 4> kFindingLists{{
    {"finding", &TargetReport::findings},
    {"tolerated", &TargetReport::tolerated},
    {"known", &TargetReport::known},
    {"note", &TargetReport::notes},
}};

struct RuleReport {
  std::string id;
  std::string status;  // skipped, pass, or one of kFindingLists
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
  std::vector<check::Feature> speaks = {};
  std::vector<RuleReport> rules = {};
  std::vector<check::KnownFinding> stale = {};

  std::vector<GateStep> steps = {};
  std::vector<FileCoverage> source_coverage = {};  // the total comes first
};

RunVerdict verdict_of(const TargetReport& target);
// From all that it holds but its `verdict`.
RunVerdict verdict_of(const Report& report);
Exit exit_status(RunVerdict verdict);

// The findings of one cause. The worst leads.
struct Fault {
  struct Sighting {
    const TargetReport* target;
    const SavedFinding* finding;
  };
  const SavedFinding& lead() const { return *sightings.front().finding; }

  std::vector<Sighting> sightings;
};
// In the order of their impact.
std::vector<Fault> faults_in(const Report& report, FindingList list = &TargetReport::findings);
// Puts each list of each target in that order.
void sort_by_impact(Report& report);

// The content of report.json.
std::string as_json(const Report& report);
// Of `folder`/report.json.
Report read_report(const fs::path& folder);

}  // namespace quicvet::tool
