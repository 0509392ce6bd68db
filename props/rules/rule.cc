#include "props/rules/rule.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <utility>

namespace quicvet::rules {
namespace {

constinit const Rule* newest_rule = nullptr;

const Entry& catalogued(std::string_view id, std::string_view released_id) {
  const Entry* const entry = find_entry(id);
  if (entry && (released_id.empty() || std::ranges::count(entry->released_ids, released_id) > 0)) {
    return *entry;
  }
  std::fputs(text("props/rules/catalogue/ has no entry ", id, " ", released_id, "\n").c_str(),
             stderr);
  std::abort();
}

}  // namespace

Verdict::Verdict(const Rule& rule, std::string message, std::string case_name)
    : failure_(
          std::make_shared<const Broken>(Broken{&rule, std::move(message), std::move(case_name)})) {
  // A run reports only its first breach. ci/faults.sh looks for all.
  if (std::getenv("QUICVET_TRACE_BREACHES"))
    std::fputs(text("breach: ", rule.id, "\n").c_str(), stderr);
}

std::string Verdict::report() const {
  return text("rule ", rule().id, " failed (", rule().section, "): ", message());
}

Rule::Rule(std::string_view entry_id, std::string_view released_id) noexcept
    : entry(catalogued(entry_id, released_id)),
      id(released_id.empty() ? entry_id : released_id),
      next_(std::exchange(newest_rule, this)) {}

Rule::Rule(std::string_view rule_id, std::string_view rfc_section,
           std::string_view what_holds) noexcept
    : entry{rule_id, kMust, 0, rfc_section, what_holds, kInterop},
      next_(std::exchange(newest_rule, this)) {}

Verdict Rule::expect_bytes(std::string_view what, Bytes expected, Bytes seen) const {
  return expect(same_bytes(expected, seen), what, ": expected ", expected, ", saw ", seen);
}

Uncounted::Uncounted() {
  for (const Rule* rule = newest_rule; rule != nullptr; rule = rule->next_)
    before_.emplace_back(rule, rule->checks_);
}

Uncounted::~Uncounted() {
  for (const auto& [rule, checks] : before_) rule->checks_ = checks;
}

std::vector<const Rule*> Rule::all() {
  std::vector<const Rule*> rules;
  for (const Rule* rule = newest_rule; rule != nullptr; rule = rule->next_) rules.push_back(rule);
  std::sort(rules.begin(), rules.end(), [](const Rule* a, const Rule* b) { return a->id < b->id; });
  return rules;
}

}  // namespace quicvet::rules
