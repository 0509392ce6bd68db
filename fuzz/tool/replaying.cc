#include "fuzz/tool/replaying.h"

#include <deque>
#include <set>

#include "fuzz/check/rule_facts.h"
#include "fuzz/os/memory_file.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/campaign/triage.h"
#include "fuzz/tool/reports/words.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// A finding for each input that fails. Those of one bug have the same `fault`.
std::vector<SavedFinding> replay_target(const Target& target, bool offer_to_keep) {
  const std::vector<fs::path>& files = target.stored_inputs;
  // A pipe can be read only once, and only by us.
  std::deque<MemoryFile> piped;
  std::vector<fs::path> inputs;
  for (const fs::path& file : files) {
    const Buffer content = read_file(file);
    const bool plain = fs::is_regular_file(file) && !file.string().starts_with("/dev/std");
    inputs.push_back(plain ? file : piped.emplace_back(content).path());
  }

  std::vector<SavedFinding> findings;
  std::map<std::string, Symptom> named;
  for (FailedInput failed : replay_all(target, inputs)) {
    const std::size_t index = failed.index;
    const auto [symptom, is_new] = named.emplace(failed.symptom.signature, failed.symptom);
    if (is_new && failed.fails_alone && failed.symptom.kind != "timeout") {
      const auto input = std::span(inputs).subspan(index, 1);
      failed = replay_together(target, input, Stacks::named).value_or(failed);
      symptom->second = failed.symptom;
    }
    const fs::path& file = files[index];
    SavedFinding& finding = findings.emplace_back(finding_of(symptom->second));
    finding.fault = symptom->second.signature;
    finding.input_file = file;
    finding.reproduce = target.replay_command(file);
    if (offer_to_keep && inputs[index] == file) finding.keep = target.keep_command(file);
    finding.reproduced = failed.fails_alone;
    if (files.size() == 1) std::fputs(printable(failed.log).c_str(), stderr);
  }
  return findings;
}

std::vector<SavedFinding> replay_cases(const Target& target, bool offer_to_keep) {
  std::vector<check::StoredInput> inputs;
  for (const fs::path& file : target.stored_inputs) {
    inputs.push_back({target.name, shown(file), read_file(file)});
  }
  std::vector<SavedFinding> findings = replay_on_subject(target, std::move(inputs));
  for (SavedFinding& finding : findings) {
    finding.reproduce = target.replay_command(finding.input_file);
    if (offer_to_keep) finding.keep = target.keep_command(finding.input_file);
    if (target.stored_inputs.size() == 1) std::fputs(printable(finding.exchange).c_str(), stderr);
  }
  return findings;
}

Exit replay(const std::vector<Target>& targets, bool offer_to_keep, std::string& words) {
  std::vector<std::vector<std::string>> rows = {{"target", "inputs", "failed"}};
  bool failed = false;
  for (const Target& target : targets) {
    // A subject's targets have no seeds, and often no regressions.
    if (target.stored_inputs.empty() && (target.adapter || target.subject)) continue;
    if (target.stored_inputs.empty()) {
      throw CannotRun(text("the corpus of ", target.name, " is missing: ",
                           shown(shipped_corpus() / target.folder), " holds no input"));
    }
    const Report report{.targets = {{.name = target.name,
                                     .findings = (target.subject ? replay_cases : replay_target)(
                                         target, offer_to_keep)}}};
    for (const Fault& fault : faults_in(report)) words += describe(fault, {}) + "\n";
    std::set<std::string> failing;
    for (const SavedFinding& finding : report.targets.front().findings)
      failing.insert(finding.input_file);
    const std::size_t failures =
        target.subject ? failing.size() : report.targets.front().findings.size();
    rows.push_back({target.name, text(target.stored_inputs.size()), text(failures)});
    failed = failed || failures > 0;
  }
  if (rows.size() == 1)
    throw CannotRun(
        text("no input has been kept for this ", targets.front().subject ? "subject" : "adapter"));
  words += table(rows, "lrr");
  return failed ? Exit::findings : Exit::clean;
}

}  // namespace

std::vector<SavedFinding> replay_on_subject(const Target& target,
                                            std::vector<check::StoredInput> inputs) {
  catch_interrupts();
  const check::Observations seen = target.subject->run(
      {.known = target.known, .stored = std::move(inputs), .only_stored = true});
  if (interrupted()) throw CannotRun("the replay was interrupted before its inputs were done");
  std::vector<SavedFinding> findings;
  for (const check::Finding& found : seen.findings) {
    const check::RuleFacts rule = check::facts_of(found.rule);
    if (rule.is_note || found.stored_as.empty() || impact_of(found) > target.fail_on ||
        target.known.find(rule.id, found.case_name, found.message, found.released_id)) {
      continue;
    }
    SavedFinding& finding = findings.emplace_back(SavedFinding{found});
    finding.input_file = found.stored_as;
    finding.section = rule.section;
    finding.fault = found.signature.empty() ? rule.id : found.signature;
  }
  // An input that could not be carried out has not passed.
  for (const check::TargetRun& run : seen.targets) {
    if (findings.empty() && run.name == target.name && !run.error.empty())
      throw CannotRun(run.error);
  }
  return findings;
}

Exit replay_stored(const std::vector<Target>& targets, std::string& words) {
  return replay(targets, false, words);
}

Exit replay_files(Target target, std::vector<fs::path> files, std::string& words) {
  target.stored_inputs = std::move(files);
  return replay({std::move(target)}, true, words);
}

}  // namespace quicvet::tool
