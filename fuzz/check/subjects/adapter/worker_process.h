// The command's side of protocol.h: one target's worker, started again after a crash or a hang.
#pragma once

#include <memory>

#include "fuzz/check/subject.h"
#include "fuzz/check/subjects/adapter/protocol.h"
#include "fuzz/os/process.h"

namespace quicvet::check {

// Takes the complete records from the front of `output`.
std::vector<std::vector<std::string>> take_records(std::string& output);

class WorkerProcess {
 public:
  // Adds what it sees to `seen`. `rules` are in the order of the worker's records.
  WorkerProcess(Command worker, const std::string& target, std::uint64_t battery_size,
                const std::vector<CountedRule>& rules, const Plan& plan, Observations& seen);

  // Runs what is left of the stored inputs and the battery, then generated cases until `deadline`.
  void start(Clock::time_point deadline);
  // To be called often. Returns the process, or null once it is done.
  Process* attend();
  TargetRun result() const;

 private:
  std::uint64_t fixed_cases() const { return stored_.size() + battery_size_; }
  // Each restart takes time, and a stack that fails so often has shown enough.
  bool is_given_up() const { return crashes_ >= 40 || hangs_ >= 2; }
  void collect_records(ProcessResult& outcome);
  void conclude(const Progress& last, const ProcessResult& outcome, const std::string& backtrace);
  void record(Finding finding, std::uint64_t case_number);

  Command worker_;
  std::uint64_t battery_size_;
  const std::vector<CountedRule>& rules_;
  const Plan& plan_;
  Observations& seen_;
  std::vector<const StoredInput*> stored_;
  TargetRun run_;
  std::size_t newest_finding_ = 0;  // Its place in `seen_`, to which other workers add too.
  unsigned crashes_ = 0;
  unsigned hangs_ = 0;
  bool has_failed_ = false;  // As Plan::targets says.

  int segment_;
  std::unique_ptr<Progress, int (*)(const void*)> progress_;
  std::optional<Process> process_;
  Clock::time_point deadline_;
  Clock::time_point started_;
  Clock::time_point last_move_;
  Progress last_seen_{};
};

}  // namespace quicvet::check
