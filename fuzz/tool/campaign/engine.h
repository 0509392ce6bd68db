// What the campaign asks of a fuzzing engine.
#pragma once

#include <functional>

#include "fuzz/tool/campaign/triage.h"
#include "fuzz/tool/campaign/workspace.h"
#include "props/rules/text.h"

namespace quicvet::tool {

struct Tally {
  std::uint64_t executions = 0;
  std::uint64_t edges = 0;
};

// Which builds of the fuzzers a run uses.
enum class Speeds : std::uint8_t { sanitized, fast, both };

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
  Speeds speeds = Speeds::sanitized;  // of the whole run
  bool is_fast = false;               // its fuzzer has no sanitizer
};

struct ShiftResult {
  Tally tally;
  // It got past its starting inputs, and ran some of its own.
  bool fuzzed = false;
  std::vector<Suspect> suspects;
  std::size_t new_inputs = 0;
  std::size_t replayed = 0;  // inputs, under the sanitizers
  std::optional<double> stability;
  // Why the fuzzer did not work, if it did not.
  std::string error;
};

struct Engine {
  std::string_view name;
  // Before the first shift. Throws CannotRun with what the user can do.
  void (*prepare)(const std::vector<Target>&);
  ShiftResult (*work)(const Shift&);

  // As Target::program() takes it.
  std::string program_kind(bool is_fast) const { return text(name, is_fast ? "-fast" : ""); }
};

extern const Engine kLibFuzzer;
extern const Engine kAfl;

// Lets a fuzzer run until the shift's end or Ctrl-C, then asks it to stop by `stop_signal`. `watch`
// is called often, and says whether the fuzzer is past its starting inputs. One that is slow to get
// there still fuzzes for a moment.
void supervise(Process& fuzzer, const Shift& shift, int stop_signal,
               const std::function<bool()>& watch);

// Replays `inputs` under the sanitizers, and adds the first few that fail to the suspects.
void add_failing(const Shift& shift, const std::vector<fs::path>& inputs, ShiftResult& result);

// Saves the fuzzer's log and its new inputs, which it returns. A failure goes into `result`.
std::vector<fs::path> save_work(const Shift& shift, std::string_view log, ShiftResult& result);

}  // namespace quicvet::tool
