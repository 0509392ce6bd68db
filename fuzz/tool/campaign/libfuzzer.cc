// libFuzzer as an engine.
#include <cmath>

#include "fuzz/os/memory_file.h"
#include "fuzz/os/scan.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/campaign/engine.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// Follows lines such as "#4096 NEW cov: 212 ft: 530 ..." and "stat::number_of_executed_units: 9".
class LibFuzzerLog {
 public:
  void follow(std::string_view log) {
    const std::size_t end = log.rfind('\n') + 1;
    if (end < read_) read_ = 0;  // Process dropped the start of a very long log
    for (const std::string_view line : lines_of(log.substr(read_, end - read_))) read_line(line);
    read_ = end;
  }

  Tally tally;
  // The executions that the starting inputs took.
  std::optional<std::uint64_t> started_after;

 private:
  void read_line(std::string_view line) {
    if (line.starts_with("stat::number_of_executed_units:")) {
      tally.executions = leading_number(after(line, "units:"));
    } else if (line.starts_with("#") && contains(line, " exec/s: ")) {
      tally.executions = leading_number(line.substr(1));
      tally.edges = std::max(tally.edges, leading_number(after(line, " cov: ")));
      if (contains(line, "INITED")) started_after = tally.executions;
    }
  }

  std::size_t read_ = 0;
};

Command libfuzzer_command(const Shift& shift, const fs::path& artifact) {
  Command command = shift.target.command(kLibFuzzer.program_kind(shift.is_fast));
  command.arguments.insert(
      command.arguments.end(),
      {text("-seed=", shift.seed), text("-max_len=", shift.workspace.max_size()),
       text("-timeout=", std::lround(std::ceil(shift.target.timeout.count()))),
       text("-rss_limit_mb=", kMemoryLimitMb), text("-exact_artifact_path=", artifact.string()),
       // Else the longest inputs take most of the time.
       "-entropic_scale_per_exec_time=1",
       // A slow input is no finding, and must not take a finding's place in the artifact.
       "-report_slow_units=100000000", "-print_final_stats=1", "-print_funcs=0"});
  if (const auto dictionary = shift.target.dictionary()) {
    command.arguments.push_back("-dict=" + dictionary->string());
  }
  // libFuzzer writes to the first folder, and fuzzers of one target read each other's finds there.
  command.arguments.push_back(shift.workspace.libfuzzer_output());
  command.arguments.push_back(shift.workspace.start());
  return command;
}

ShiftResult run_libfuzzer(const Shift& shift) {
  ShiftResult result;
  if (shift.is_fast && shift.number == 0)
    add_failing(shift, files_in(shift.workspace.start()), result);
  if (!result.suspects.empty()) return result;

  const MemoryFile artifact;
  const Command command = libfuzzer_command(shift, artifact.path());
  Process fuzzer(command);
  const ProcessResult& outcome = fuzzer.outcome();
  LibFuzzerLog log;
  // On SIGUSR1 libFuzzer finishes its input first, so a hang or a report under way is not lost.
  supervise(fuzzer, shift, SIGUSR1, [&] {
    log.follow(outcome.err);
    shift.on_progress(log.tally);
    return log.started_after.has_value();
  });

  result.tally = log.tally;
  result.fuzzed = log.started_after && log.tally.executions > *log.started_after;
  const std::vector<fs::path> added = save_work(shift, outcome.err, result);
  // Also after a sanitized shift, which can be the first to save a fast one's inputs.
  if (shift.speeds != Speeds::sanitized) add_failing(shift, added, result);
  if (reports_fault(outcome.err)) {
    result.suspects.push_back({read_file(artifact.path()), read_symptom(outcome), outcome.err});
  } else if (interrupted()) {
    return result;
  } else if (!log.started_after) {
    result.error = cannot_start(command.arguments.front(), outcome);
  } else if (!outcome.succeeded()) {
    result.error = text("the fuzzer ended with ", outcome.ending(), " and no report; see ",
                        shown(shift.workspace.log()));
  }
  return result;
}

}  // namespace

const Engine kLibFuzzer{"libfuzzer", [](const std::vector<Target>&) {}, run_libfuzzer};

}  // namespace quicvet::tool
