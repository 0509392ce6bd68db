#include "props/rules/rule.h"

#include <algorithm>
#include <utility>

namespace quicvet::rules {
namespace {

constinit const Rule* newest_rule = nullptr;

}  // namespace

Verdict::Verdict(const Rule& rule, std::string message)
    : failure_(std::make_shared<const Broken>(Broken{&rule, std::move(message)})) {}

std::string Verdict::report() const {
  return text("rule ", rule().id, " failed (", rule().section, "): ", message());
}

Rule::Rule(std::string_view rule_id, std::string_view rfc_section, std::string_view what_holds,
           Severity weight) noexcept
    : id(rule_id),
      section(rfc_section),
      statement(what_holds),
      severity(weight),
      next_(std::exchange(newest_rule, this)) {}

Verdict Rule::expect_bytes(std::string_view what, Bytes expected, Bytes seen) const {
  return expect(same_bytes(expected, seen), what, ": expected ", expected, ", saw ", seen);
}

std::vector<const Rule*> Rule::all() {
  std::vector<const Rule*> rules;
  for (const Rule* rule = newest_rule; rule != nullptr; rule = rule->next_) rules.push_back(rule);
  std::sort(rules.begin(), rules.end(), [](const Rule* a, const Rule* b) { return a->id < b->id; });
  return rules;
}

}  // namespace quicvet::rules
