// What the campaign asks of a fuzzing engine.
#pragma once

#include <functional>

#include "fuzz/tool/campaign/triage.h"
#include "fuzz/tool/campaign/workspace.h"

namespace quicvet::tool {

struct Tally {
  std::uint64_t executions = 0;
  std::uint64_t edges = 0;
};

// One fuzzer process on one target, for a part of the run's time.
struct Shift {
  const Target& target;
  Workspace& workspace;
  Clock::time_point end;
  std::uint32_t seed = 1;
  std::size_t number = 0;     // among the target's shifts
  bool alone = true;          // no other shift is at work on the target as this one starts
  bool has_findings = false;  // from earlier shifts
  std::function<void(Tally)> on_progress;
};

struct ShiftResult {
  Tally tally;
  // It got past its starting inputs, and ran some of its own.
  bool fuzzed = false;
  std::vector<Suspect> suspects;
  std::size_t new_inputs = 0;
  std::optional<double> stability;
  // Why the fuzzer did not work, if it did not.
  std::string error;
};

struct Engine {
  std::string_view name;
  // Before the first shift. Throws CannotRun with what the user can do.
  void (*prepare)(const std::vector<Target>&);
  ShiftResult (*work)(const Shift&);
};

extern const Engine kLibFuzzer;
extern const Engine kAfl;

// Lets a fuzzer run until the shift's end or Ctrl-C, then asks it to stop by `stop_signal`. `watch`
// is called often, and says whether the fuzzer is past its starting inputs. One that is slow to get
// there still fuzzes for a moment.
void supervise(Process& fuzzer, const Shift& shift, int stop_signal,
               const std::function<bool()>& watch);

// Saves the fuzzer's log and its new inputs, which it returns. A failure goes into `result`.
std::vector<fs::path> save_work(const Shift& shift, std::string_view log, ShiftResult& result);

}  // namespace quicvet::tool
