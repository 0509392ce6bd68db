#include "fuzz/check/crash.h"

#include "fuzz/os/scan.h"
#include "fuzz/os/terminal.h"

namespace quicvet::check {
namespace {

// The line of an assertion or a panic, from where it says the same in every run; or nothing.
std::string_view stated_cause(std::string_view log) {
  for (const std::string_view line : lines_of(log)) {
    for (const std::string_view mark : {"panicked at", "Assertion "}) {
      if (contains(line, mark)) return trimmed(line.substr(line.find(mark)));
    }
  }
  return {};
}

}  // namespace

bool is_crashing(std::string_view log) { return reports_fault(log) || !stated_cause(log).empty(); }

Finding finding_of(const Symptom& symptom, const std::string& log) {
  const std::string cause(stated_cause(log));
  const bool hung = symptom.kind == "timeout" && cause.empty();
  return {.rule = std::string(hung ? kNoHangRule : kNoCrashRule),
          .case_name = printable(cause.empty() ? symptom.rule : before(cause, "\t")),
          .message = contains(symptom.message, cause) ? symptom.message : cause,
          .log = log,
          .kind = symptom.kind == "timeout" && !hung ? "crash" : symptom.kind,
          .signature = cause.empty() ? symptom.signature : cause};
}

}  // namespace quicvet::check
