#include "fuzz/tool/campaign/triage.h"

#include "fuzz/check/crash.h"
#include "fuzz/os/error.h"
#include "fuzz/os/scan.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/campaign/minimise.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

constexpr int kReproductionAttempts = 3;
// While minimising, an input that takes this long is taken to hang. The result gets the full time.
constexpr Seconds kShortTimeout(0.2);

}  // namespace

SavedFinding finding_of(const Symptom& symptom) {
  SavedFinding finding{{.rule = symptom.rule,
                        .message = symptom.message,
                        .kind = symptom.kind,
                        .in_battery = false}};
  finding.section = symptom.section;
  // A time-out, say, has no place that would show it to be the same in two targets.
  if (symptom.signature != symptom.kind) finding.fault = symptom.signature;
  return finding;
}

std::optional<SavedFinding> Triage::examine(const Suspect& suspect, Seconds budget) {
  const std::scoped_lock lock(mutex_);
  const std::string& signature = suspect.symptom.signature;
  if (!signature.empty() && !seen_.insert(signature).second) return std::nullopt;

  // First of all, so that a kill from here on loses nothing.
  const fs::path untriaged = out_ / target_.finding_name("untriaged", suspect.input);
  try {
    write_new_file(untriaged, suspect.input);
  } catch (const CannotRun& failure) {
    tell(failure.what());
  }
  auto finding = reproduce(suspect, budget);
  std::error_code ignored;
  if (!finding || !finding->input_file.empty()) fs::remove(untriaged, ignored);
  return finding;
}

std::optional<SavedFinding> Triage::reproduce(const Suspect& suspect, Seconds budget) {
  Target hasty = target_;
  if (suspect.symptom.kind == "timeout" || suspect.may_be_slow) hasty.timeout = kShortTimeout;
  std::optional<FailedInput> first;
  for (int attempt = 0; attempt < kReproductionAttempts && !first; ++attempt) {
    first = replay_alone(hasty, suspect.input, Stacks::nameless);
  }
  if (first && seen_nameless_.contains(first->symptom.signature)) return std::nullopt;

  Buffer input = suspect.input;
  std::optional<FailedInput> last;
  if (first) {
    input = minimise(hasty, input, first->symptom, budget);
    last = replay_alone(target_, input, Stacks::named);
    if (input != suspect.input && (!last || last->symptom.kind != first->symptom.kind)) {
      input = suspect.input;
      last = replay_alone(target_, input, Stacks::named);
    }
    if (last && last->symptom.kind == first->symptom.kind) {
      seen_nameless_.insert(first->symptom.signature);
    }
  }
  if (!last && suspect.may_be_slow) return std::nullopt;
  const Symptom& symptom = last ? last->symptom : suspect.symptom;
  // The next input of a bug that did not reproduce may do so.
  if (!last) seen_.erase(symptom.signature);
  if (!last && filed_.contains(symptom.signature)) return std::nullopt;
  if (!filed_.insert(text(last ? "" : "unreproduced ", symptom.signature)).second) {
    return std::nullopt;
  }
  // Only the fuzzer's log has the stack of a hang.
  const bool own_log = last && suspect.symptom.kind != "timeout";
  return file(input, symptom, own_log ? last->log : suspect.log, last.has_value());
}

SavedFinding Triage::file(Bytes input, const Symptom& symptom, const std::string& log,
                          bool reproduced) const {
  SavedFinding finding = finding_of(symptom);
  finding.input = to_buffer(input);
  finding.log = log;
  finding.reproduced = reproduced;
  if (symptom.kind != "timeout") finding.exchange = explain(target_, input);
  if (target_.adapter) finding.case_name = before(after(symptom.message, check::kCaseLabel), "\n");
  if (target_.adapter && symptom.kind != "rule") {
    const check::Finding crash = check::finding_of(symptom, log);
    finding.case_name = crash.case_name;
    if (const auto entry = target_.known.find(crash.rule, crash.case_name, crash.message)) {
      finding.rule = crash.rule;
      finding.message = crash.message;
      finding.reason = target_.known.entries[*entry].reason;
    }
  }
  target_.save(finding, out_);
  return finding;
}

}  // namespace quicvet::tool
