#include "fuzz/os/sanitizers.h"

#include <algorithm>

#include "fuzz/os/scan.h"
#include "fuzz/os/terminal.h"
#include "props/rules/text.h"

namespace quicvet {
namespace {

// A report must reach us, and the checks that every report rests on must be on.
constexpr std::string_view kAlways = ":log_path=stderr:color=never:halt_on_error=1:";
constexpr std::string_view kAlwaysInAsan =
    ":exitcode=1:start_deactivated=0:poison_heap=1:poison_partial=1:report_globals=1"
    ":replace_str=1:replace_intrin=1:sleep_before_dying=0";

// Those that only change how a report reads, and those that we set after the user.
bool hides_nothing(std::string_view option) {
  const std::string name(before(option, "="));
  const std::string harmless =
      text(":abort_on_error=:external_symbolizer_path=:fast_unwind_on_fatal=:malloc_context_size=",
           ":strip_path_prefix=:symbolize=:verbosity=", kAlways, kAlwaysInAsan);
  const bool checks_more =
      option.ends_with("=1") && (name.starts_with("detect_") || name.starts_with("strict_") ||
                                 name.starts_with("check_") || name.starts_with("handle_"));
  return checks_more || name.starts_with("print_") || contains(harmless, ":" + name + "=");
}

// A user may need to silence a report from a library, but must know that a green run rests on it.
std::string users_options(const char* variable) {
  const char* const value = std::getenv(variable);
  if (value == nullptr) return "";
  for (const std::string_view option : split(value, ": ,\t\n")) {
    if (!hides_nothing(option)) warn(text(variable, " has ", option, ", which can hide a finding"));
  }
  return value;
}

// The runtime passes a path to llvm-symbolizer between quotes, on one line, and then waits for an
// answer that never comes.
bool can_name_frames(const Command& command) {
  std::vector<std::string> paths{command.arguments.front()};
  for (const auto& [name, value] : command.environment) {
    if (value.starts_with("/")) paths.push_back(value);
  }
  return std::ranges::all_of(paths, [](const std::string& path) {
    if (path.find_first_of("\"\n") == std::string::npos) return true;
    warn(
        "a quote or a line break in the path of a program or an adapter keeps the functions in a "
        "stack trace from being named");
    return false;
  });
}

}  // namespace

Command with_sanitizer_options(Command command, std::string_view options) {
  const std::string last = text(kAlways, options, can_name_frames(command) ? "" : ":symbolize=0");
  Environment& environment = command.environment;
  // LeakSanitizer misreads glibc's thread-local storage of a loaded library, and crashes.
  environment["ASAN_OPTIONS"] =
      text("handle_abort=1:handle_sigill=1:detect_stack_use_after_return=1:quarantine_size_mb=16:",
           "intercept_tls_get_addr=0:max_allocation_size_mb=", kMemoryLimitMb, ":",
           users_options("ASAN_OPTIONS"), kAlwaysInAsan, last);
  environment["UBSAN_OPTIONS"] =
      text("print_stacktrace=1:", users_options("UBSAN_OPTIONS"), ":exitcode=1", last);
  environment["LSAN_OPTIONS"] = text(users_options("LSAN_OPTIONS"), ":exitcode=1", last);
  // The symbolizer would otherwise ask a server about every library without debug information.
  environment["DEBUGINFOD_URLS"] = "";
  return command;
}

bool can_detect_leaks(const fs::path& program) {
  const ProcessResult usage =
      run_to_end({{program}, {{"ASAN_OPTIONS", ""}, {"LSAN_OPTIONS", ""}}}, Seconds(30));
  if (!contains(usage.err, "LeakSanitizer has encountered a fatal error")) return true;
  warn(
      "LeakSanitizer cannot work here, as ptrace is denied, so leaks will go unseen. "
      "In Docker, add --cap-add SYS_PTRACE");
  return false;
}

std::string cannot_start(const fs::path& program, const ProcessResult& outcome) {
  constexpr std::size_t kLinesShown = 8;
  std::string words = text(shown(program), " could not start: it ended with ", outcome.ending());
  const std::string output = outcome.out + outcome.err;
  std::vector<std::string_view> lines = lines_of(output);
  std::erase_if(lines, [](std::string_view line) { return trimmed(line).empty(); });
  for (std::size_t i = lines.size() - std::min(lines.size(), kLinesShown); i < lines.size(); ++i) {
    words += text("\n  ", lines[i]);
  }
  if (contains(output, "ReserveShadowMemoryRange failed")) {
    words += "\n  ASan reserves terabytes of address space: run without `ulimit -v`";
  } else if (contains(output, "Shadow memory range interleaves") ||
             (outcome.signal == SIGSEGV && output.empty())) {
    words +=
        "\n  If `sysctl vm.mmap_rnd_bits` is above 28, lower it or build with clang 18 or later";
  }
  return words;
}

}  // namespace quicvet
