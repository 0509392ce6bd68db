#include "fuzz/tool/campaign/subject.h"

#include <algorithm>
#include <cctype>

#include "fuzz/os/terminal.h"
#include "fuzz/tool/campaign/scan.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// LeakSanitizer stops threads with ptrace, which debuggers and some containers deny.
bool can_detect_leaks(const fs::path& replay_program) {
  const ProcessResult usage =
      run_to_end({{replay_program}, {{"ASAN_OPTIONS", ""}, {"LSAN_OPTIONS", ""}}}, Seconds(30));
  if (!contains(usage.err, "LeakSanitizer has encountered a fatal error")) return true;
  tell(
      "LeakSanitizer cannot work here, as ptrace is denied, so leaks will go unseen. "
      "In Docker, add --cap-add SYS_PTRACE");
  return false;
}

std::string users_options(const char* variable) {
  const char* const value = std::getenv(variable);
  return value != nullptr ? value : "";
}

}  // namespace

fs::path Subject::program(std::string_view kind) const {
  return target_program(text(program_prefix, kind), target.name);
}

std::vector<fs::path> Subject::stored_inputs() const {
  std::vector<fs::path> inputs = corpus_files(folder, "seeds");
  std::ranges::copy(corpus_files(folder, "regressions"), std::back_inserter(inputs));
  return inputs;
}

std::optional<fs::path> Subject::dictionary() const {
  fs::path path = shipped_corpus() / folder / (target.name + ".dict");
  if (!fs::exists(path)) return std::nullopt;
  return path;
}

std::string Subject::replay_command(const fs::path& input) const {
  return text(own_command(), " replay", options, " ", target.name, " ", shell_word(shown(input)));
}

Command Subject::command(std::string_view kind, std::string_view sanitizer_options) const {
  static const bool detect_leaks = can_detect_leaks(program("replay"));
  const std::string required = text(
      ":log_path=stderr:color=never:", detect_leaks ? "" : "detect_leaks=0:", sanitizer_options);
  Command command{{program(kind)}, environment};
  command.environment["ASAN_OPTIONS"] =
      text("handle_abort=1:handle_sigill=1:detect_stack_use_after_return=1:quarantine_size_mb=16:",
           "max_allocation_size_mb=", kMemoryLimitMb, ":", users_options("ASAN_OPTIONS"),
           ":exitcode=1", required);
  command.environment["UBSAN_OPTIONS"] =
      text("print_stacktrace=1:", users_options("UBSAN_OPTIONS"), ":exitcode=1", required);
  command.environment["LSAN_OPTIONS"] = text(users_options("LSAN_OPTIONS"), required);
  // The symbolizer would otherwise ask a server about every library without debug information.
  command.environment["DEBUGINFOD_URLS"] = "";
  return command;
}

fs::path finding_name(const Subject& subject, std::string_view label, Bytes input) {
  std::string name(label.substr(0, 80));
  for (char& letter : name) {
    if (std::isalnum(static_cast<unsigned char>(letter)) == 0 && letter != '.') letter = '-';
  }
  return fs::path("findings") / subject.folder / text(name, "-", content_name(input).substr(0, 12));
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

}  // namespace quicvet::tool
