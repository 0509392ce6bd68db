#include "fuzz/os/backtrace.h"

#include <algorithm>
#include <array>
#include <utility>

#include "fuzz/os/process_tree.h"
#include "fuzz/support/text_file.h"
#include "props/rules/text.h"

namespace quicvet {
namespace {

constexpr std::size_t kMostProcesses = 4;
constexpr Seconds kTimeForStacks{30};
constexpr Seconds kTimeToAbort{5};

std::string stacks_from_gdb(pid_t id) {
  const auto gdb = find_program("gdb");
  if (!gdb || interrupted()) return "";
  // It is to run no script, and to ask no server for symbols.
  const ProcessResult result =
      run_to_end({{*gdb, "-batch", "-nx", "-iex", "set auto-load off", "-p", to_text(id), "-ex",
                   "thread apply all backtrace 30"},
                  {{"DEBUGINFOD_URLS", ""}}},
                 kTimeForStacks);
  std::string stacks;
  for (const std::string_view line : lines_of(result.out)) {
    if (line.starts_with("Thread ") || line.starts_with("#")) stacks += text(line, "\n");
  }
  return stacks.empty() ? "" : "Its stacks, from gdb:\n" + stacks;
}

}  // namespace

std::string end_with_backtrace(Process& process) {
  // A wrapper comes before the program that it starts.
  std::vector<pid_t> ids = process.ids();
  std::ranges::reverse(ids);
  ids.resize(std::min(ids.size(), kMostProcesses));
  std::string stacks;
  for (const pid_t id : ids) stacks += stacks_from_gdb(id);

  // A wrapper that ended first would take the program with it.
  process.running();
  std::string& errors = process.outcome().err;
  const std::string earlier = std::exchange(errors, "");
  for (const pid_t id : process.ids()) {
    if (descendants_of(id).empty()) kill(id, SIGABRT);
  }
  const auto began = Clock::now();
  while (process.running() && !interrupted() &&
         Clock::now() - began < (errors.empty() ? kTimeToAbort : kTimeForStacks)) {
    Process::wait_for_any(std::array{&process}, kTimeToAbort);
  }
  process.time_out();
  process.outcome().timed_out = true;
  const std::string last = std::exchange(errors, earlier);
  if (!last.empty()) stacks += "What it wrote when quicvet sent it SIGABRT:\n" + last;
  return stacks.empty() ? "With gdb installed and allowed to attach, its stacks would be here.\n"
                        : stacks;
}

}  // namespace quicvet
