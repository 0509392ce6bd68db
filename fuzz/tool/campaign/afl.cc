// AFL++ as an engine.
#include <unistd.h>

#include <fstream>
#include <set>
#include <sstream>

#include "fuzz/check/cases/battery_file.h"
#include "fuzz/os/error.h"
#include "fuzz/os/scan.h"
#include "fuzz/os/terminal.h"
#include "fuzz/targets/inputs/steps.h"
#include "fuzz/tool/campaign/engine.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

constexpr int kAflTimeoutMs = 1000;

// Empty if there is no such file.
std::string file_text(const fs::path& path) {
  std::ostringstream content;
  content << std::ifstream(path).rdbuf();
  return content.str();
}

std::optional<fs::path> mutator_of(const Target& target) {
  if (target.mutator == Mutator::datagrams) return libexec_folder() / "libquicvet_afl_mutator.so";
  if (target.mutator == Mutator::steps || target.adapter) return libexec_folder() / "afl_cases.so";
  return std::nullopt;
}

// An adapter has none: the comparisons that matter are in its stack.
std::optional<fs::path> cmplog_program(const Target& target) {
  fs::path program = libexec_folder() / "afl-cmplog" / target.name;
  if (target.adapter || !fs::exists(program)) return std::nullopt;
  return program;
}

// afl-fuzz refuses to run in these two cases. afl_command() tells it to go on.
void mention_obstacles() {
  if (file_text("/proc/sys/kernel/core_pattern").starts_with("|")) {
    tell(
        "core dumps go to a program here, which can make a crash look like a hang to AFL++. "
        "Hangs are replayed too, so none is missed");
  }
  const std::string governor = file_text("/sys/devices/system/cpu/cpu0/cpufreq/scaling_governor");
  if (!governor.empty() && !governor.starts_with("performance")) {
    tell("CPU frequency scaling is on, so AFL++ may run somewhat slower");
  }
}

// Many of AFL++'s variables rename, skip or hide crashes, and each release adds some. So it gets
// none of the user's but these, which only say where things are and how much room they have.
std::vector<std::string> withheld_variables() {
  const std::set<std::string_view> passed{"AFL_MAP_SIZE", "AFL_PATH", "AFL_TESTCACHE_ENTRIES",
                                          "AFL_TESTCACHE_SIZE"};
  std::vector<std::string> names;
  for (char** variable = environ; *variable != nullptr; ++variable) {
    const std::string_view name = before(*variable, "=");
    const bool is_afls =
        name.starts_with("AFL_") || name.starts_with("_AFL_") || name.starts_with("__AFL_");
    if (is_afls && !passed.contains(name)) names.emplace_back(name);
  }
  return names;
}

void prepare_afl(const std::vector<Target>& targets) {
  if (!find_program("afl-fuzz")) {
    throw CannotRun(
        "afl-fuzz is not in PATH. Install AFL++ (on Debian: afl++), or in a checkout run "
        "ci/fuzz.sh --engine afl");
  }
  for (const Target& target : targets) {
    if (const auto mutator = mutator_of(target); mutator && !fs::exists(*mutator)) {
      throw CannotRun(text("the mutator for AFL++ is missing (", shown(*mutator), ")"));
    }
    if (!target.adapter && !cmplog_program(target)) {
      tell(text(target.name, " has no CmpLog program, so AFL++ will find fewer constants"));
    }
  }
  mention_obstacles();
  if (const auto names = withheld_variables(); !names.empty()) {
    warn("AFL++ runs without your " + comma_separated(names) + ", lest a finding be hidden");
  }
}

Command afl_command(const Shift& shift, const std::string& instance) {
  // afl-fuzz learns of a fault by a signal alone, and insists on the first two of these.
  // libFuzzer hands freed pages back every second; here ASan must, or `first_flight` takes 256 MiB.
  Command command = shift.target.command(
      kAfl.program_kind(shift.is_fast),
      "abort_on_error=1:symbolize=0:detect_leaks=0:malloc_context_size=0:handle_abort=0:"
      "allocator_release_to_os_interval_ms=250");
  const std::string program = command.arguments.front();
  command.arguments = {"afl-fuzz",
                       "-i",
                       shift.workspace.start(),
                       "-o",
                       shift.workspace.afl_output(),
                       shift.alone ? "-M" : "-S",
                       instance,
                       "-s",
                       text(shift.seed),
                       "-t",
                       text(kAflTimeoutMs),
                       "-G",
                       text(shift.workspace.max_size())};
  if (const auto dictionary = shift.target.dictionary()) {
    command.arguments.insert(command.arguments.end(), {"-x", *dictionary});
  }
  if (const auto cmplog = cmplog_program(shift.target)) {
    command.arguments.insert(command.arguments.end(), {"-c", *cmplog});
  }
  command.arguments.insert(command.arguments.end(), {"--", program});
  command.unset = withheld_variables();
  for (const char* const flag : {"AFL_NO_UI", "AFL_NO_AFFINITY", "AFL_SKIP_CPUFREQ", "AFL_FAST_CAL",
                                 "AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES", "AFL_CMPLOG_ONLY_NEW"}) {
    command.environment[flag] = "1";
  }
  command.environment["AFL_SYNC_TIME"] = "1";  // minute
  command.environment["AFL_FORKSRV_INIT_TMOUT"] = "30000";
  // The first crash is examined at once; later ones wait for the end of the shift.
  if (!shift.has_findings) command.environment["AFL_BENCH_UNTIL_CRASH"] = "1";
  if (const auto mutator = mutator_of(shift.target)) {
    command.environment["AFL_CUSTOM_MUTATOR_LIBRARY"] = *mutator;
  }
  if (shift.target.adapter) {
    command.environment[check::kBatteryVariable] =
        shift.workspace.afl_output().string() + "-" + instance;
  } else if (shift.target.mutator == Mutator::steps) {
    command.environment[fuzz::kStepsVariable] = shift.target.name;
    // Its own mutations would spend nearly all the time on the slowest kind of input.
    command.environment["AFL_CUSTOM_MUTATOR_ONLY"] = "1";
  }
  // Its fork servers are in sessions of their own, and only afl-fuzz can end them.
  command.orphan_signal = SIGTERM;
  return command;
}

// A line of fuzzer_stats is "execs_done        : 1234".
std::string_view afl_stat(std::string_view stats, std::string_view name) {
  return after(after(stats, text("\n", name, " ")), ":");
}

// fuzzer_stats is written every minute and at the end, plot_data every five seconds.
Tally plotted_tally(const fs::path& instance) {
  constexpr int kColumnOfExecutions = 11;
  const std::string plot = file_text(instance / "plot_data");
  const auto lines = lines_of(plot);
  std::string_view row = lines.size() > 1 ? lines.back() : "";
  for (int column = 0; column < kColumnOfExecutions; ++column) row = after(row, ",");
  return {leading_number(row), leading_number(after(row, ","))};
}

void add_saved_faults(const fs::path& instance, ShiftResult& result) {
  for (const fs::path& crash : afl_inputs(instance, "crashes")) {
    const std::string name = crash.filename();
    const auto signal = leading_number(after(name, "sig:"));
    result.suspects.push_back(
        {read_file(crash), {"crash", "crash", "", text("AFL++ saw signal ", signal)}, name + "\n"});
  }
  for (const fs::path& hang : afl_inputs(instance, "hangs")) {
    result.suspects.push_back({.input = read_file(hang), .may_be_slow = true});
  }
}

ShiftResult run_afl(const Shift& shift) {
  ShiftResult result;
  // afl-fuzz needs an input that passes and is not empty.
  write_new_file(shift.workspace.start() / content_name(as_bytes("0")), as_bytes("0"));
  // It skips a starting input that fails, and looks for no leaks: replaying makes up for both.
  if (shift.number == 0) add_failing(shift, files_in(shift.workspace.start()), result);
  if (!result.suspects.empty()) return result;

  const fs::path instance = shift.workspace.afl_output() / text("fuzzer", shift.number);
  Process fuzzer(afl_command(shift, instance.filename()));
  std::uint64_t started_after = 0;
  auto plotted = Clock::now();
  supervise(fuzzer, shift, SIGTERM, [&] {
    if (started_after == 0) {
      const std::string stats = file_text(instance / "fuzzer_stats");
      started_after = leading_number(afl_stat(stats, "execs_done"));
      shift.on_progress({started_after, leading_number(afl_stat(stats, "edges_found"))});
    } else if (Clock::now() - plotted > Seconds(1)) {
      plotted = Clock::now();
      shift.on_progress(plotted_tally(instance));
    }
    return started_after > 0;
  });

  const std::string stats = file_text(instance / "fuzzer_stats");
  result.tally = {leading_number(afl_stat(stats, "execs_done")),
                  leading_number(afl_stat(stats, "edges_found"))};
  result.fuzzed = started_after > 0 && result.tally.executions > started_after;
  if (result.fuzzed) result.stability = leading_number<double>(afl_stat(stats, "stability"));
  ProcessResult& outcome = fuzzer.outcome();
  outcome.out = without_escapes(outcome.out);
  outcome.err = without_escapes(outcome.err);
  add_saved_faults(instance, result);
  add_failing(shift, save_work(shift, outcome.out + outcome.err, result), result);
  if (outcome.succeeded() || interrupted()) return result;
  if (reports_fault(outcome.err)) {
    result.suspects.push_back({{}, read_symptom(outcome), outcome.err});
  } else if (started_after == 0) {
    result.error = cannot_start("afl-fuzz", outcome);
  } else {
    result.error =
        text("afl-fuzz ended with ", outcome.ending(), "; see ", shown(shift.workspace.log()));
  }
  return result;
}

}  // namespace

const Engine kAfl{"afl", prepare_afl, run_afl};

}  // namespace quicvet::tool
