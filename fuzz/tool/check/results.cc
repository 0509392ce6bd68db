#include "fuzz/tool/check/results.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "fuzz/check/crash.h"
#include "fuzz/check/rule_facts.h"
#include "fuzz/os/scan.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/campaign/replayer.h"
#include "fuzz/tool/targets.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

using check::Finding;

// Where both rules break, the first is taken for a sign of the other's fault.
struct SameFault {
  std::string_view rule;
  bool only_in_scenarios;  // And not in the plain case that there is for it.
  std::string_view root;
};
constexpr std::array<SameFault, 3> kSameFault{{
    // It does not check that a list of versions parses.
    {"stack.vn-cut-ignored", false, "stack.vn-empty-ignored"},
    // It follows a Retry, but not after a packet that it discarded.
    {"stack.retry-followed", true, "stack.discarded-is-harmless"},
    // It ignores both after an Initial, but not once it has completed.
    {"stack.vn-late-ignored", true, "stack.retry-late-ignored"},
}};

// A worker runs many cases and cannot say whose leak it was. The replay programs can.
void add_leaks(const ChosenSubject& chosen, const std::vector<std::string>& targets,
               std::vector<Finding>& findings) {
  for (const std::string& name : targets) {
    Target target = target_of(chosen, name);
    std::erase_if(target.stored_inputs, [&](const fs::path& input) {
      return std::ranges::any_of(findings, [&](const Finding& found) {
        return found.kind != "rule" && found.stored_as == shown(input);
      });
    });
    for (const FailedInput& failed : replay_all(target, target.stored_inputs)) {
      if (failed.symptom.kind == "rule") continue;
      const Buffer input = read_file(target.stored_inputs[failed.index]);
      const FailedInput named = replay_alone(target, input, Stacks::named).value_or(failed);
      Finding& found = findings.emplace_back(check::finding_of(named.symptom, named.log));
      found.target = name;
      found.input = input;
      found.stored_as = shown(target.stored_inputs[failed.index]);
    }
  }
}

// Only adapters had rules under released ids. A subject may name rules that it cannot show.
std::set<std::string_view> ids_to_report(const check::Description& subject,
                                         const check::Observations& seen) {
  std::set<std::string_view> ids;
  for (const std::string_view id : rules::valid_ids(subject.shows)) {
    const rules::Entry* const entry = rules::find_entry(id);
    if (subject.shows == rules::kAdapter || (entry && (entry->subjects & subject.shows) != 0))
      ids.insert(id);
  }
  for (const auto& [id, reason] : seen.why_skipped) {
    if (!id.empty()) ids.insert(id);
  }
  return ids;
}

class Results {
 public:
  Results(const ChosenSubject& chosen, const check::Observations& seen, const fs::path& out,
          Report& report)
      : chosen_(chosen), seen_(seen), out_(out), report_(report), known_(chosen.known) {
    for (const Finding& found : seen.findings) {
      if (const auto entry = entry_for(found); entry && found.released_id.empty()) {
        known_.add_released_ids_of(found.rule, found.case_name,
                                   std::string(known_.entries[*entry].reason));
      }
    }
    const check::KnownFindings wide = chosen.known_file.in_generated_cases();
    std::ranges::copy(wide.entries, std::back_inserter(known_.entries));
    for_generated_ = wide.entries.size();
    for (const std::string_view id : ids_to_report(chosen.description(), seen)) {
      const check::RuleFacts rule = check::facts_of(id);
      const auto checks = seen.checks.find(rule.id);
      const std::uint64_t count = checks == seen.checks.end() ? 0 : checks->second;
      report.rules.push_back(
          {rule.id, count > 0 ? "pass" : "skipped", count, rule.section, rule.statement});
      for (const std::string& key : {std::string(), rule.id}) {
        const auto why = seen.why_skipped.find(key);
        if (count == 0 && why != seen.why_skipped.end()) report.rules.back().reason = why->second;
      }
    }
    for (const check::TargetRun& run : seen.targets) {
      report.targets.push_back({.name = run.name,
                                .engine = std::string(kCheckEngine),
                                .executions = run.cases,
                                .seconds = run.seconds,
                                .error = run.error,
                                .stopped = run.stopped});
    }
  }

  void add(const Finding& found) {
    const auto entry = entry_for(found);
    const check::RuleFacts rule = check::facts_of(found.rule);
    const auto list = entry          ? &TargetReport::known
                      : rule.is_note ? &TargetReport::notes
                                     : &TargetReport::findings;
    if (list == &TargetReport::findings) explain_if_near_miss(found);
    auto& own_list = (*std::ranges::find(report_.targets, found.target, &TargetReport::name)).*list;
    const auto [place, is_new] =
        places_.try_emplace(text(rule.id, " ", found.released_id, " ", entry, " ", found.case_name,
                                 " ", found.signature),
                            &own_list, own_list.size());
    if (is_new) own_list.push_back(finding_from(found, rule, entry));
    std::vector<std::string>& stored = place->second.first->at(place->second.second).kept_as;
    if (!found.stored_as.empty() && std::ranges::count(stored, found.stored_as) == 0) {
      stored.push_back(found.stored_as);
    }
  }

 private:
  std::optional<std::size_t> entry_for(const Finding& found) const {
    const auto entry = known_.find(found.rule, found.case_name, found.message, found.released_id);
    const bool is_for_generated = entry && *entry >= known_.entries.size() - for_generated_;
    return is_for_generated && found.in_battery ? std::nullopt : entry;
  }

  // The findings that one entry of the file covers are one cause.
  std::string known_fault_of(const SavedFinding& finding) const {
    for (const KnownEntry& entry : chosen_.known_file.entries) {
      for (const KnownCase& one : entry.cases) {
        if (one.what.rule == finding.rule && one.what.reason == finding.reason) {
          return text(entry.cases.front().what.rule, " ", finding.reason);
        }
      }
    }
    return text(finding.rule, " ", finding.reason);
  }

  void explain_if_near_miss(const Finding& found) const {
    if (!chosen_.known.find(found.rule, found.case_name, found.message)) return;
    warn(text("the known finding ", found.rule, " needs \"case\": \"", found.case_name,
              "\" to cover what was released as ", found.released_id));
  }

  // A rule that only ever breaks after another in the same case is taken for that one's fault.
  std::string fault_of(const Finding& found) const {
    const auto is_new = [&](const auto& matches) {
      return std::ranges::any_of(seen_.findings, [&](const Finding& other) {
        return matches(other) && !entry_for(other);
      });
    };
    // An end that derives wrong keys for a version cannot read the right ones either.
    constexpr std::string_view kWrongKeys = "stack.key-update-keys";
    if (found.rule == "stack.key-update-followed" && is_new([&](const Finding& other) {
          return other.rule == kWrongKeys &&
                 after(other.case_name, "-in-") == after(found.case_name, "-in-");
        })) {
      return std::string(kWrongKeys);
    }
    for (const auto& [rule, only_in_scenarios, root] : kSameFault) {
      if (found.rule == rule &&
          is_new([wanted = root](const Finding& other) { return other.rule == wanted; }) &&
          !(only_in_scenarios && is_new([&](const Finding& other) {
              return other.rule == found.rule && other.released_id.empty();
            }))) {
        return std::string(root);
      }
    }
    const bool breaks_alone = is_new(
        [&](const Finding& other) { return other.rule == found.rule && other.follows.empty(); });
    return breaks_alone ? found.rule : found.follows;
  }

  SavedFinding finding_from(const Finding& found, const check::RuleFacts& rule,
                            std::optional<std::size_t> entry) const {
    SavedFinding finding{found};
    finding.section = rule.section;
    if (entry) finding.reason = known_.entries[*entry].reason;
    const Target target = target_of(chosen_, found.target);
    if (target.subject && found.input.empty()) {
      finding.reproduce = text(own_command(), " check", chosen_.arguments);
    } else {
      target.save(finding, out_);
    }
    if (!found.stored_as.empty()) finding.keep.clear();
    if (entry || rule.is_note) {
      finding.reproduce.clear();  // A replay passes over what fails no run.
      finding.fault = known_fault_of(finding);
    } else {
      finding.fault = found.signature.empty() ? fault_of(found) : found.signature;
    }
    return finding;
  }

  const ChosenSubject& chosen_;
  const check::Observations& seen_;
  const fs::path& out_;
  Report& report_;
  check::KnownFindings known_;     // With what scenarios show of the same faults.
  std::size_t for_generated_ = 0;  // So many of its last entries cover only generated cases.
  // Where the finding of each rule, known entry, case and signature is.
  std::map<std::string, std::pair<std::vector<SavedFinding>*, std::size_t>> places_;
};

// A cause is tolerated as a whole, and only if its worst finding is.
void tolerate(rules::Impact fail_on, Report& report) {
  std::set<std::string> mild;
  for (const Fault& fault : faults_in(report)) {
    if (impact_of(fault.lead()) > fail_on) mild.insert(fault.lead().fault);
  }
  const auto is_mild = [&](const SavedFinding& finding) { return mild.contains(finding.fault); };
  for (TargetReport& target : report.targets) {
    std::ranges::copy_if(target.findings, std::back_inserter(target.tolerated), is_mild);
    std::erase_if(target.findings, is_mild);
  }
}

// A rule has the status of the first list that holds a finding of it.
void mark_broken_rules(Report& report) {
  std::map<std::string, std::string_view> statuses;
  for (const auto& [status, list] : kFindingLists) {
    for (const TargetReport& target : report.targets) {
      for (const SavedFinding& finding : target.*list) {
        statuses.try_emplace(finding.rule, status);
        statuses.try_emplace(finding.released_id, status);
      }
    }
  }
  for (RuleReport& row : report.rules) {
    if (statuses.contains(row.id)) row.status = statuses[row.id];
  }
}

}  // namespace

void introduce(const ChosenSubject& chosen, Report& report) {
  report.tested = chosen.description().introduction;
  report.client = chosen.description().client;
  report.server = chosen.description().server;
  report.speaks = chosen.description().speaks;
  std::ranges::copy(chosen.review_stored_inputs(), std::back_inserter(report.errors));
}

check::Observations check_subject(const ChosenSubject& chosen, std::uint64_t seed,
                                  Clock::time_point deadline, const fs::path& out, Report& report,
                                  const std::vector<std::string>& only) {
  std::string opening = text("checking ", chosen.description().introduction, ", --seed ", seed);
  // An adapter's introduction says what it speaks.
  for (const check::Feature& feature : chosen.description().speaks) {
    if (chosen.description().shows == rules::kAdapter) break;
    opening += fmt::format("\n  {:<21}{}", feature.name, feature.words);
  }
  tell(opening);
  check::Plan plan{.known = chosen.known,
                   .seed = seed,
                   .deadline = deadline,
                   .targets = only,
                   .known_if_generated = chosen.known_file.in_generated_cases()};
  const std::vector<std::string>& targets = only.empty() ? chosen.description().targets : only;
  for (const std::string& target : targets) {
    for (const fs::path& path : chosen.stored_inputs(target)) {
      plan.stored.push_back({target, shown(path), read_file(path)});
    }
  }
  if (!plan.stored.empty()) tell(text("replaying ", counted(plan.stored.size(), "stored input")));
  check::Observations seen = chosen.subject->run(plan);
  if (interrupted() && !seen.is_battery_done) {
    report.errors.emplace_back("the run was interrupted before its fixed cases were done");
  } else if (chosen.subject->fuzzer_environment()) {
    add_leaks(chosen, targets, seen.findings);
  }

  // In an order that does not depend on timing, so that findings read the same in every run.
  std::ranges::stable_sort(seen.findings, {}, [&](const Finding& found) {
    return std::tuple(found.stored_as.empty(), !found.in_battery,
                      std::ranges::find(seen.targets, found.target, &check::TargetRun::name));
  });
  Results results(chosen, seen, out, report);
  for (const Finding& found : seen.findings) results.add(found);
  tolerate(chosen.fail_on, report);
  mark_broken_rules(report);
  return seen;
}

}  // namespace quicvet::tool
