#include "fuzz/tool/campaign/replayer.h"

#include <algorithm>
#include <array>

#include "fuzz/harness/replay_marks.h"
#include "fuzz/os/memory_file.h"
#include "fuzz/os/scan.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// For starting, for writing a report and for the leak check, none of which is the input's time.
constexpr Seconds kReplayPatience(30);
constexpr std::size_t kInputsInOneProcess = 256;

std::size_t inputs_begun(std::string_view log) {
  std::size_t count = 0;
  for (; contains(log, fuzz::kRunningMark); log = after(log, fuzz::kRunningMark)) ++count;
  return count;
}

// Runs `command` until it ends or one input has taken `timeout`.
ProcessResult run_inputs(const Command& command, Seconds timeout) {
  Process process(command);
  std::size_t begun = 0;
  auto since = Clock::now();
  while (process.running()) {
    const std::string& log = process.outcome().err;
    if (const std::size_t count = inputs_begun(log); count != begun) {
      begun = count;
      since = Clock::now();
    }
    const Seconds taken = Clock::now() - since;
    if (taken > timeout) {
      const bool in_input = begun > 0 && !contains(log, fuzz::kFinishedMark) && !reports_fault(log);
      if (in_input || taken > timeout + kReplayPatience) process.time_out();
    }
    Process::wait_for_any(std::array{&process}, timeout / 4);
  }
  return std::move(process.outcome());
}

}  // namespace

std::optional<FailedInput> replay_together(const Target& target, std::span<const fs::path> inputs,
                                           Stacks stacks) {
  Command command =
      target.command("replay", text("hard_rss_limit_mb=", kMemoryLimitMb,
                                    ":symbolize=", stacks == Stacks::named ? "1" : "0"));
  for (const fs::path& input : inputs) command.arguments.push_back(fs::absolute(input));
  ProcessResult outcome = run_inputs(command, target.timeout);
  if (outcome.succeeded() && contains(outcome.err, fuzz::kFinishedMark)) return std::nullopt;
  const std::size_t begun = std::min(inputs_begun(outcome.err), inputs.size());
  if (!reports_fault(outcome.err) && (begun == 0 || contains(outcome.err, fuzz::kUnreadableMark))) {
    throw CannotRun(cannot_start(command.arguments.front(), outcome));
  }
  return FailedInput{std::max<std::size_t>(begun, 1) - 1, read_symptom(outcome),
                     std::move(outcome.err)};
}

std::optional<FailedInput> replay_alone(const Target& target, Bytes input, Stacks stacks) {
  const MemoryFile file(input);
  return replay_together(target, std::array{file.path()}, stacks);
}

std::vector<FailedInput> replay_all(const Target& target, std::span<const fs::path> inputs,
                                    std::size_t limit) {
  std::vector<FailedInput> failures;
  const auto fails_alone = [&](std::size_t index) {
    auto failure = replay_together(target, inputs.subspan(index, 1), Stacks::nameless);
    if (failure) failures.emplace_back(std::move(*failure)).index = index;
    return failure.has_value();
  };
  for (std::size_t start = 0; start < inputs.size() && failures.size() < limit;) {
    const auto batch = inputs.subspan(start, std::min(kInputsInOneProcess, inputs.size() - start));
    auto failure = replay_together(target, batch, Stacks::nameless);
    if (!failure) {
      start += batch.size();
      continue;
    }
    const std::size_t suspect = failure->index += start;
    const std::size_t known = failures.size();
    // The process ended before its leak check, or that check cannot say whose leak it was.
    if (failure->symptom.kind == "leak") {
      for (std::size_t i = start; i <= suspect && failures.size() < limit; ++i) fails_alone(i);
    } else if (suspect > start) {
      const auto earlier = replay_all(target, batch.first(suspect - start), limit);
      for (const FailedInput& one : earlier) failures.emplace_back(one).index += start;
      if (failure->symptom.kind == "timeout" || !fails_alone(suspect)) {
        failure->fails_alone = failure->symptom.kind == "timeout";
        failures.push_back(*failure);
      }
    }
    if (failures.size() == known) {
      failure->fails_alone = suspect == start;
      failures.push_back(*failure);
    }
    start = suspect + 1;
  }
  return failures;
}

std::string explain(const Target& target, Bytes input) {
  const MemoryFile file(input);
  Command command = target.command("replay", "symbolize=0:detect_leaks=0");
  command.arguments.insert(command.arguments.end(), {"--explain", file.path()});
  ProcessResult outcome = run_to_end(command, target.timeout);
  return outcome.succeeded() ? std::move(outcome.out) : "";
}

}  // namespace quicvet::tool
