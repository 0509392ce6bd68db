#include "fuzz/tool/check/known_review.h"

#include <algorithm>
#include <bit>

#include "fuzz/check/rule_facts.h"
#include "fuzz/os/process.h"
#include "fuzz/os/scan.h"
#include "fuzz/os/terminal.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// A program starts a key update of its own when it likes.
constexpr auto kReachedByChance =
    std::to_array<std::string_view>({"stack.key-update-keeps-old-keys", "stack.key-update-waits"});

// What a file calls the subject. A stack's name is left out, so that it can be renamed.
std::string subject_name(const check::Description& subject) {
  const std::string kind(
      rules::kSubjectNames.at(static_cast<std::size_t>(std::countr_zero(subject.shows))));
  const bool is_pair =
      subject.shows == rules::kAdapter && subject.client.name != subject.server.name;
  return is_pair ? text(kind, " ", subject.name) : kind;
}

// Null if the file has none, or if only a part of the subject is tested.
const Tested* record_in(const KnownFile& file, const ChosenSubject& chosen) {
  const auto record = file.tested.find(subject_name(chosen.description()));
  return record == file.tested.end() || chosen.is_partial ? nullptr : &record->second;
}

std::string loss_from(const KnownFile& file, const std::string& what) {
  return text("since ", shown(file.path), " was written, ", what);
}

bool covers(const check::KnownFinding& known, const check::Finding& finding) {
  return check::KnownFindings{{known}}
      .find(finding.rule, finding.case_name, finding.message, finding.released_id)
      .has_value();
}

bool covers(const KnownEntry& entry, const check::Finding& finding) {
  return std::ranges::any_of(entry.cases,
                             [&](const KnownCase& one) { return covers(one.what, finding); });
}

}  // namespace

std::vector<std::string> lost_features(const KnownFile& file, const ChosenSubject& chosen) {
  const Tested* const record = record_in(file, chosen);
  if (!record) return {};
  const std::vector<check::Feature>& features = chosen.description().speaks;
  std::vector<std::string> losses;
  for (const auto& [name, values] : record->speaks) {
    const auto now = std::ranges::find(features, name, &check::Feature::name);
    std::vector<std::string> lost = values;
    std::erase_if(lost, [&](const std::string& value) {
      return now != features.end() && std::ranges::count(now->spoken, value) > 0;
    });
    if (lost.empty()) continue;
    losses.push_back(
        loss_from(file, text("the stack has lost ", comma_separated(lost), " from its ", name)));
  }
  return losses;
}

void report_losses(const std::vector<std::string>& losses, std::vector<std::string>& errors) {
  std::ranges::copy(losses, std::back_inserter(errors));
  if (!losses.empty()) errors.back() += ". If that is meant, run check --write-known again";
}

std::vector<std::string> KnownReview::losses(const KnownFile& file) const {
  std::vector<std::string> all = lost_features(file, chosen_);
  const Tested* const record = record_in(file, chosen_);
  // A run that was cut short says so itself.
  const auto has_error = [](const TargetReport& target) { return !target.error.empty(); };
  if (!record || interrupted() || std::ranges::any_of(report_.targets, has_error)) return all;
  std::vector<std::string> unreached;
  for (const RuleReport& rule : report_.rules) {
    if (rule.status == "skipped" && std::ranges::count(record->rules, rule.id) > 0 &&
        !seen_.unconfirmed.contains(rule.id)) {
      unreached.push_back(rule.id);
    }
  }
  if (unreached.empty()) return all;
  all.push_back(loss_from(file, "these rules are no longer tested: " + comma_separated(unreached)));
  return all;
}

// The findings of a version that the stack has lost are not mended.
bool KnownReview::is_complete(const KnownFile& file) const {
  return !chosen_.is_partial && !interrupted() && lost_features(file, chosen_).empty() &&
         std::ranges::all_of(report_.targets,
                             [](const TargetReport& target) { return target.error.empty(); });
}

bool KnownReview::occurs(const KnownCase& one) const {
  // Of the findings with one rule and case, a subject tells apart only those that --known does.
  check::KnownFinding wanted = one.what;
  if (std::ranges::count(chosen_.known.entries, wanted) == 0) wanted.match.clear();
  for (const TargetReport& target : report_.targets) {
    for (const auto& [status, list] : kFindingLists) {
      for (const SavedFinding& finding : target.*list) {
        if (covers(one.what, finding) || covers(wanted, finding)) return true;
      }
    }
  }
  return false;
}

// Whether a complete run should have shown the case, and did not.
bool KnownReview::is_missed(const KnownEntry& entry, const KnownCase& one) const {
  const std::string subject = subject_name(chosen_.description());
  if (!entry.subjects.empty() && std::ranges::count(entry.subjects, subject) == 0) return false;
  if (seen_.unconfirmed.contains(one.what.rule) || occurs(one)) return false;
  // Generated cases differ from run to run, so they go only with the fixed cases of their cause.
  if (!one.in_battery &&
      (std::ranges::none_of(entry.cases, &KnownCase::in_battery) ||
       std::ranges::any_of(entry.cases, [&](const KnownCase& other) { return occurs(other); }))) {
    return false;
  }
  // One file may serve several subjects, and this one may be unable to show the rule.
  const auto row = std::ranges::find(report_.rules, one.what.rule, &RuleReport::id);
  return row == report_.rules.end() ? rules::entries_answering_to(one.what.rule).empty()
                                    : row->reason.empty();
}

// To delete a case takes more than to call it stale: nothing else may have need of it.
bool KnownReview::is_mended(const KnownFile& file, const KnownEntry& entry,
                            const KnownCase& one) const {
  const auto row = std::ranges::find(report_.rules, one.what.rule, &RuleReport::id);
  if (row == report_.rules.end() || row->status == "skipped" || !is_missed(entry, one))
    return false;
  const rules::Subjects own = chosen_.description().shows;
  if (own == rules::kCapture) return false;  // Another capture may show it.
  if (!entry.subjects.empty()) return entry.subjects.size() == 1;
  // An entry that names no subject may be the other end's.
  const rules::Subjects ends = rules::kClient | rules::kServer;
  if ((own & ends) != 0) return (check::facts_of(one.what.rule).subjects & ends) == own;
  return file.tested.size() == file.tested.count(subject_name(chosen_.description()));
}

std::vector<check::KnownFinding> KnownReview::stale() const {
  std::vector<check::KnownFinding> cases;
  if (!is_complete(chosen_.known_file)) return cases;
  for (const KnownEntry& entry : chosen_.known_file.entries) {
    for (const KnownCase& one : entry.cases) {
      if (is_missed(entry, one)) cases.push_back(one.what);
    }
  }
  return cases;
}

// What no entry covers joins an entry that covers another finding of the cause, or makes a new one.
void KnownReview::add(const Fault& fault, KnownFile& file) const {
  const std::string subject = subject_name(chosen_.description());
  KnownEntry* home = nullptr;
  std::vector<const SavedFinding*> uncovered;
  for (const Fault::Sighting& one : fault.sightings) {
    const auto entry = std::ranges::find_if(
        file.entries, [&](const KnownEntry& some) { return covers(some, *one.finding); });
    if (entry == file.entries.end()) {
      uncovered.push_back(one.finding);
      continue;
    }
    // An entry that names no subject may serve any, so it stays as it is.
    if (!entry->subjects.empty() && std::ranges::count(entry->subjects, subject) == 0) {
      entry->subjects.push_back(subject);
    }
    if (!home && !entry->subjects.empty()) home = &*entry;
  }
  for (const SavedFinding* finding : uncovered) {
    if (check::facts_of(finding->rule).is_note) continue;
    const bool is_capture = chosen_.description().shows == rules::kCapture;
    if (!home)
      home = &file.entries.emplace_back(
          KnownEntry{{}, {subject}, !is_capture && finding->kind == "rule"});
    const bool has_rule = std::ranges::any_of(
        home->cases, [&](const KnownCase& one) { return one.what.rule == finding->rule; });
    const bool is_generated = !finding->in_battery && finding->kind == "rule";
    if (covers(*home, *finding) || (has_rule && is_generated && home->covers_generated)) continue;
    const std::string reason = !home->cases.empty() ? home->cases.front().what.reason
                               : !finding->reason.empty()
                                   ? finding->reason
                                   : std::string(before(finding->message, "\n"));
    home->cases.push_back({{finding->rule, "", finding->case_name, reason}, finding->in_battery});
  }
}

Tested KnownReview::tested() const {
  Tested record;
  for (const check::Feature& feature : chosen_.description().speaks) {
    if (!feature.spoken.empty()) record.speaks[feature.name] = feature.spoken;
  }
  for (const std::string& id : seen_.surely_tested) {
    // A note fails no run, and a released id says nothing that its rule does not.
    const rules::Entry* const rule = rules::find_entry(id);
    const bool is_by_chance = chosen_.description().shows != rules::kAdapter &&
                              std::ranges::count(kReachedByChance, id) > 0;
    if (rule && rule->severity == rules::kMust && !is_by_chance) record.rules.push_back(id);
  }
  return record;
}

KnownFile KnownReview::brought_up_to_date(KnownFile file) const {
  const check::KnownFindings present = file.findings();
  for (KnownEntry entry : chosen_.known_file.entries) {
    std::erase_if(entry.cases, [&](const KnownCase& one) {
      return std::ranges::any_of(present.entries, [&](const check::KnownFinding& other) {
        return std::tie(other.rule, other.case_name, other.match) ==
               std::tie(one.what.rule, one.what.case_name, one.what.match);
      });
    });
    if (!entry.cases.empty()) file.entries.push_back(std::move(entry));
  }
  file.tested.insert(chosen_.known_file.tested.begin(), chosen_.known_file.tested.end());

  if (is_complete(file)) {
    for (KnownEntry& entry : file.entries) {
      const KnownEntry whole = entry;
      std::erase_if(entry.cases, [&](const KnownCase& one) { return is_mended(file, whole, one); });
      // A cause that two subjects have shown stays until both are rid of it.
      const auto is_gone = [&](const KnownCase& one) { return is_missed(whole, one); };
      if (entry.subjects.size() > 1 && std::ranges::all_of(whole.cases, is_gone)) {
        std::erase(entry.subjects, subject_name(chosen_.description()));
      }
    }
    std::erase_if(file.entries, [](const KnownEntry& entry) { return entry.cases.empty(); });
  }
  for (const FindingList list :
       {&TargetReport::findings, &TargetReport::tolerated, &TargetReport::known}) {
    for (const Fault& fault : faults_in(report_, list)) add(fault, file);
  }
  if (Tested record = tested();
      !chosen_.is_partial && !(record.speaks.empty() && record.rules.empty())) {
    file.tested[subject_name(chosen_.description())] = std::move(record);
  }
  return file;
}

std::vector<std::string> KnownReview::caveats(const KnownFile& file) const {
  std::vector<std::string> all = losses(record_in(file, chosen_) ? file : chosen_.known_file);
  if (seen_.unconfirmed.empty()) return all;
  all.push_back(text("the known findings may lack some that a later run makes: ",
                     comma_separated({seen_.unconfirmed.begin(), seen_.unconfirmed.end()}),
                     " seemed to break in cases that could not be repeated"));
  return all;
}

}  // namespace quicvet::tool
