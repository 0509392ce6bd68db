#include "fuzz/tool/campaign/engine.h"

#include <thread>

#include "fuzz/tool/campaign/replayer.h"

#include "fuzz/os/error.h"

namespace quicvet::tool {
namespace {

constexpr Seconds kShortestFuzzing(0.05);
// How far past its end a shift may be with its starting inputs, or with a report.
constexpr Seconds kShiftPatience(30);
constexpr Seconds kPatienceOnInterrupt(2);
constexpr std::size_t kFailingInputsExamined = 8;

}  // namespace

void supervise(Process& fuzzer, const Shift& shift, int stop_signal,
               const std::function<bool()>& watch) {
  std::optional<Clock::time_point> ready;
  std::optional<Clock::time_point> interrupt;
  bool asked = false;
  while (fuzzer.running()) {
    const auto now = Clock::now();
    if (watch() && !ready) ready = now;
    if (interrupted() && !interrupt) interrupt = now;
    const bool over = ready && now >= shift.end && now - *ready >= kShortestFuzzing;
    if ((over || interrupt) && !asked) {
      fuzzer.send(stop_signal);
      asked = true;
    }
    if (now - shift.end > 2 * shift.target.timeout + kShiftPatience ||
        (interrupt && now - *interrupt > kPatienceOnInterrupt)) {
      fuzzer.time_out();
    }
    // Sleeping, rather than waking for each word that a fuzzer prints, leaves it the core.
    std::this_thread::sleep_for(Seconds(ready && shift.end - now > Seconds(0.05) ? 0.05 : 0.01));
  }
  watch();
}

void add_failing(const Shift& shift, const std::vector<fs::path>& inputs, ShiftResult& result) {
  result.replayed += inputs.size();
  for (const FailedInput& failed : replay_all(shift.target, inputs, kFailingInputsExamined)) {
    result.suspects.push_back({read_file(inputs[failed.index]), failed.symptom, failed.log});
  }
}

std::vector<fs::path> save_work(const Shift& shift, std::string_view log, ShiftResult& result) {
  std::vector<fs::path> added;
  try {
    added = shift.workspace.harvest();
    write_file(shift.workspace.log(), as_bytes(log));
  } catch (const CannotRun& failure) {
    result.error = failure.what();
  }
  result.new_inputs = added.size();
  return added;
}

}  // namespace quicvet::tool
