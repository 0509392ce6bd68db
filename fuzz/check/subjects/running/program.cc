#include "fuzz/check/subjects/running/program.h"

#include <algorithm>
#include <array>

#include "fuzz/check/crash.h"
#include "fuzz/check/player/identity.h"
#include "fuzz/check/subjects/running/crash_report.h"
#include "fuzz/check/subjects/running/turns.h"

namespace quicvet::check {
namespace {

constexpr std::size_t kLastOutput = 1500;
constexpr std::size_t kLongestReport = 32768;

std::string_view end_of(std::string_view output, std::size_t size) {
  return output.substr(output.size() - std::min(output.size(), size));
}

bool is_fault_signal(int signal) {
  constexpr std::array kFaults{SIGSEGV, SIGABRT, SIGBUS, SIGILL, SIGFPE, SIGTRAP};
  return std::ranges::count(kFaults, signal) > 0;
}

// A shell ends with 128 and the number of the signal that ended its command.
ProcessResult without_wrapper(const ProcessResult& result) {
  constexpr int kShellOffset = 128;
  const int signal = result.status - kShellOffset;
  return {result.status, is_fault_signal(signal) ? signal : result.signal};
}

}  // namespace

bool RunningProgram::has_reported_crash() {
  ProcessResult& result = process.outcome();
  if (has_report_ || result.err.size() == errors_seen_) return has_report_;
  // The start of a report may have come earlier than what shows that it is one.
  const std::size_t news = result.err.size() - std::min(errors_seen_, result.err.size());
  has_report_ = start_of_crash_report(end_of(result.err, news + kLastOutput)) != std::string::npos;
  if (!has_report_ && result.err.size() > 4 * kLongestReport)
    result.err = std::string(end_of(result.err, kLongestReport));
  errors_seen_ = result.err.size();
  return has_report_;
}

// A sanitizer takes seconds to name the frames.
void RunningProgram::await_end_of_report() {
  const std::string& errors = process.outcome().err;
  const auto least = time_after(Seconds(0.5));
  const auto most = time_after(Seconds(30));
  const auto lacks_end = [&] {
    return is_unfinished(
        std::string_view(errors).substr(std::min(start_of_crash_report(errors), errors.size())));
  };
  while (process.running() && !interrupted() && Clock::now() < (lacks_end() ? most : least)) {
    sleep_for(Seconds(0.02));
  }
}

const std::optional<Ending>& RunningProgram::ending() {
  if (ending_) return ending_;
  const bool is_running = process.running();
  std::string& out = process.outcome().out;
  if (out.size() > kLongestReport) out = std::string(end_of(out, kLastOutput));
  if (!has_reported_crash() && is_running) return ending_;
  await_end_of_report();
  const ProcessResult result = without_wrapper(process.outcome());
  const std::string output = last_output();
  ending_ = {
      process.running() ? "a report of a crash" : result.ending(),
      has_report_ || is_fault_signal(result.signal) || (!result.succeeded() && is_crashing(output)),
      output};
  return ending_;
}

std::string RunningProgram::last_output() {
  const std::string_view errors = process.outcome().err;
  const std::size_t report = std::min(start_of_crash_report(errors), errors.size());
  return std::string(end_of(process.outcome().out, kLastOutput))
      .append(errors.substr(report - std::min(report, kLastOutput), kLongestReport));
}

const fs::path& identity_folder() {
  static const fs::path folder = [] {
    fs::path made = kept_folder() / "identity";
    write_file(made / "certificate.pem", as_bytes(certificate_pem()));
    write_file(made / "key.pem", as_bytes(private_key_pem()));
    return made;
  }();
  return folder;
}

}  // namespace quicvet::check
