#include "fuzz/check/subjects/running/crash_report.h"

#include "fuzz/check/crash.h"
#include "fuzz/check/judges/trial.h"
#include "fuzz/os/scan.h"
#include "fuzz/os/terminal.h"

namespace quicvet::check {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;

// A panic that Go's libraries recover from and log does not start its line so.
std::size_t start_of_go_panic(std::string_view errors) {
  for (const std::string_view line : lines_of(errors)) {
    const auto place = static_cast<std::size_t>(line.data() - errors.data());
    if ((line.starts_with("panic: ") || line.starts_with("fatal error: ") ||
         line.starts_with("SIGSEGV: ")) &&
        contains(errors.substr(place), "\ngoroutine ")) {
      return place;
    }
  }
  return kNowhere;
}

// The first function of the first goroutine that is not the runtime's. The message of a panic
// would not do as its name, since it can hold indexes and addresses.
std::string_view go_function(std::string_view report) {
  for (const std::string_view line : lines_of(after(after(report, "\ngoroutine "), "\n"))) {
    if (line.ends_with(')') && !line.starts_with('\t') && !line.starts_with("panic(") &&
        !line.starts_with("runtime.")) {
      return line.substr(0, line.rfind('('));
    }
  }
  return "the runtime";
}

// Its case name is empty if the output names no place in the program.
Finding read_trace(const std::string& output) {
  if (const std::size_t start = start_of_go_panic(output); start != kNowhere) {
    const std::string_view report = std::string_view(output).substr(start);
    return {.case_name = printable(text("panic in ", go_function(report))),
            .message = printable(before(report, "\n")),
            .kind = "crash"};
  }
  if (!is_crashing(output)) return {.kind = "crash"};
  const Symptom symptom = read_symptom({.err = output});
  Finding found = finding_of(symptom, output);
  if (found.case_name == symptom.rule && !contains(symptom.rule, " in ")) found.case_name.clear();
  return found;
}

std::string last_words(std::string_view output) {
  constexpr std::size_t kLongest = 200;
  const std::string plain = without_escapes(output);
  const auto lines = split(trimmed(plain), "\r\n");
  return lines.empty() ? ""
                       : text(". Its last line: ", printable(lines.back().substr(0, kLongest)));
}

}  // namespace

std::size_t start_of_crash_report(std::string_view errors) {
  return std::min({start_of_go_panic(errors), errors.find(" panicked at "),
                   errors.find("ERROR: AddressSanitizer"),
                   errors.find("WARNING: MemorySanitizer")});
}

bool is_unfinished(std::string_view report) {
  return contains(before(report, "\n"), "Sanitizer") && !contains(report, "SUMMARY: ");
}

std::string traced_cause(const Ending& ending) { return read_trace(ending.output).case_name; }

Finding crash_finding(const Ending& ending, Role who, const std::string& full_case_name) {
  Finding found = read_trace(ending.output);
  found.rule = kNoCrashRule;
  found.message = text("the ", who, " ended with ", ending.how,
                       found.message.empty() ? last_words(ending.output) : ": " + found.message);
  if (found.case_name.empty()) {
    found.case_name = as_case_name(text(ending.how, " on ", full_case_name));
  }
  if (found.signature.empty() || found.signature == "crash") found.signature = found.case_name;
  return found;
}

void keep_known_name(Finding& finding, const std::string& case_name, const KnownFindings& known) {
  if (!known.find(finding.rule, finding.case_name, finding.message) &&
      known.find(finding.rule, case_name, finding.message)) {
    finding.case_name = case_name;
  }
}

}  // namespace quicvet::check
