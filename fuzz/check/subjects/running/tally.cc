#include "fuzz/check/subjects/running/tally.h"

#include "fuzz/check/rule_facts.h"
#include "fuzz/os/terminal.h"

namespace quicvet::check {

std::size_t Tally::Doubts::count() const {
  std::size_t sum = 0;
  for (const auto& entry : cases_by_reason) sum += entry.second;
  return sum;
}

const std::string& Tally::Doubts::reason() const {
  return std::ranges::max_element(cases_by_reason, {}, [](auto& one) { return one.second; })->first;
}

TargetRun& Tally::run_of(std::string_view name) {
  const auto found = std::ranges::find(seen_.targets, name, &TargetRun::name);
  return found == seen_.targets.end() ? seen_.targets.emplace_back(TargetRun{std::string(name)})
                                      : *found;
}

void Tally::expect(std::string_view target, std::size_t battery_size) {
  run_of(target);
  if (battery_size > 0) battery_sizes_[target] = battery_size;
}

void Tally::add(const Job& job, const Ruling& ruling) {
  const std::string_view target = job.target->name;
  ++run_of(target).cases;
  ++cases_;
  for (const auto& [id, count] : ruling.checks) {
    seen_.checks[id] += count;
    // Load can spoil one case, but hardly two.
    const bool is_fixed = job.in_battery && job.stored_as.empty();
    if (is_fixed && !tested_once_.insert(id).second) seen_.surely_tested.insert(id);
  }
  for (const std::string& id : ruling.doubted) doubted_[id] = ruling.doubt;
  for (const Verdict& one : ruling.unconfirmed) {
    // If it had been confirmed, it would have failed no run either.
    if (!job.in_battery &&
        known_if_generated_.find(one.rule().entry.id, one.case_name(), one.message()))
      continue;
    unconfirmed_.push_back({target, one, ruling.doubt});
  }
  if (ruling.is_unreachable) ++unreachable_[target].cases_by_reason[ruling.doubt];
  if (!ruling.doubt.empty() && !ruling.is_left_out && job.in_battery) {
    ++all_doubts_.cases_by_reason[ruling.doubt];
    doubtful_names_[ruling.doubt].insert(ruling.case_name);
    if (!ruling.is_explained) ++doubts_[target].cases_by_reason[ruling.doubt];
  }
  const Course& course = ruling.first.course;
  leaves_at_once_ |= survey_.role == Role::client && course.has_completed && course.has_left &&
                     plain_route(survey_, *job.target, job.input);
  for (Finding finding : ruling.findings) {
    finding.stored_as = job.stored_as;
    finding.in_battery = job.in_battery;
    add(std::move(finding));
  }
}

void Tally::add(Finding finding) {
  // A client may crash in the same way in most cases.
  const auto is_same = [&](const Finding& other) {
    return std::tie(other.rule, other.case_name, other.message, other.stored_as) ==
           std::tie(finding.rule, finding.case_name, finding.message, finding.stored_as);
  };
  if (std::ranges::any_of(seen_.findings, is_same)) return;
  if (finding.target == kSequenceTarget) ++run_of(kSequenceTarget).cases;
  seen_.findings.push_back(std::move(finding));
}

void Tally::fail(std::string_view target, const std::string& why) {
  std::string& error = (target.empty() ? seen_.targets.front() : run_of(target)).error;
  if (error.empty()) error = why;
}

void Tally::say(const std::string& words) const {
  if (!pace_.shows_progress) return;
  StatusLine().clear();
  tell(words);
}

void Tally::explain_skips(bool is_complete) {
  seen_.why_skipped = reasons_to_skip(survey_);
  // In part of a run, the cases that would have shown a rule may be what is missing.
  const rules::Subjects shows = survey_.role == Role::server ? rules::kServer : rules::kClient;
  std::erase_if(seen_.why_skipped, [&](const auto& reason) {
    return (!pace_.only_targets.empty() || !is_complete) &&
           (rules::find_entry(reason.first)->subjects & shows) != 0;
  });
  seen_.why_skipped[""] = "no case reached it";
  for (const auto& [id, reason] : doubted_) {
    seen_.why_skipped[id] = "it seemed to break, but " + reason;
  }
  if (all_doubts_.count() == 0 || !is_complete || battery_sizes_.empty()) return;
  seen_.why_skipped[""] += "; cases ended early, most because " + all_doubts_.reason();
  say(text(counted(all_doubts_.count(), "case"), " of the battery proved nothing:"));
  for (const auto& [reason, cases] : all_doubts_.cases_by_reason) {
    constexpr std::size_t kMostNames = 4;
    std::vector<std::string> names(doubtful_names_[reason].begin(), doubtful_names_[reason].end());
    if (names.size() > kMostNames) {
      names.resize(kMostNames);
      names.emplace_back("...");
    }
    say(text("  in ", counted(cases, "case"), ", ", reason));
    say(text("    ", comma_separated(names)));
  }
}

void Tally::fail_unconfirmed() {
  for (const Unconfirmed& one : unconfirmed_) {
    const std::string id(one.verdict.rule().entry.id);
    seen_.unconfirmed.insert(id);
    if (referee_.is_covered(one.verdict)) continue;
    if (std::ranges::count(seen_.findings, id, &Finding::rule) == 0) seen_.checks.erase(id);
    if (facts_of(id).is_note) continue;
    const std::string words = text(id, " seemed to break in the case ", one.verdict.case_name(),
                                   " (", one.verdict.message(), "), but ", one.reason);
    if (!run_of(one.target).error.empty()) say(words);
    fail(one.target, words);
  }
}

void Tally::fail_doubtful_targets() {
  for (const auto& [target, doubts] : unreachable_) {
    fail(target,
         text("the ", survey_.role, " stopped making even plain connections, so ",
              counted(doubts.count(), "case"), " proved nothing, most because ", doubts.reason()));
  }
  // A client that leaves at once misses whole targets, and is held to the others.
  Doubts together;
  std::size_t cases = 0;
  for (const auto& [target, size] : battery_sizes_) {
    const Doubts& doubts = doubts_[target];
    cases += size;
    for (const auto& [why, count] : doubts.cases_by_reason) together.cases_by_reason[why] += count;
    if (2 * doubts.count() > size && !leaves_at_once_)
      fail(target, "over half of its battery proved nothing, most because " + doubts.reason());
  }
  if (leaves_at_once_ && cases > 0 && 2 * together.count() > cases)
    fail("", "over half of the battery proved nothing, most because " + together.reason());
}

Observations Tally::conclude(bool is_complete) {
  if (survey_.role == Role::server) {
    seen_.checks[std::string(kNoCrashRule)] = seen_.checks[std::string(kNoHangRule)] = cases_;
  }
  explain_skips(is_complete);
  fail_doubtful_targets();
  fail_unconfirmed();
  // In an order that does not depend on timing.
  std::ranges::stable_sort(seen_.findings, {}, [](const Finding& one) {
    return std::tie(one.rule, one.case_name, one.follows, one.message);
  });
  return std::move(seen_);
}

}  // namespace quicvet::check
