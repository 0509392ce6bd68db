// One input, run against a stack. It goes on past a broken rule, so that a known finding hides no
// other.
#pragma once

#include <string>
#include <vector>

#include "props/rules/rule.h"

namespace quicvet::adapters {

using rules::Rule;
using rules::Severity;
using rules::Verdict;

class Trial {
 public:
  // Keeps a verdict that failed, and returns whether the rule held.
  bool check(const Verdict& verdict) {
    if (verdict) return true;
    failures_.emplace_back(verdict.rule(), context_ + verdict.message());
    say("BROKEN ", verdict.rule().id, ": ", verdict.message());
    return false;
  }

  // Messages are matched against known findings, so `parts` hold nothing that the stack chose at
  // random.
  template <typename... Parts>
  bool expect(const Rule& rule, bool holds, const Parts&... parts) {
    return check(rule.expect(holds, parts...));
  }

  // Opens every later message.
  void set_context(const std::string& context) {
    context_ = context + ": ";
    say(context);
  }

  template <typename... Parts>
  void say(const Parts&... parts) {
    story_ += text(parts..., "\n");
  }

  const std::vector<Verdict>& failures() const { return failures_; }
  const std::string& story() const { return story_; }

 private:
  std::string context_;
  std::string story_;
  std::vector<Verdict> failures_;
};

}  // namespace quicvet::adapters
