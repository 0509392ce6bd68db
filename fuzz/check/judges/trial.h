// The record of one case: what happened, in words, and the rules that broke. A case goes on past a
// broken rule, so that a known finding hides no other.
#pragma once

#include <cctype>
#include <string>
#include <vector>

#include "props/rules/rule.h"

namespace quicvet::check {

using rules::Rule;
using rules::Severity;
using rules::Verdict;

// Lower-case words and numbers with hyphens between them.
inline std::string as_case_name(std::string_view words) {
  std::string name;
  for (const char letter : words) {
    const auto code = static_cast<unsigned char>(letter);
    if (std::isalnum(code)) name += static_cast<char>(std::tolower(code));
    if (!std::isalnum(code) && !name.empty() && name.back() != '-') name += '-';
  }
  return name;
}

class Trial {
 public:
  // Keeps a verdict that failed, and returns whether the rule held.
  bool check(const Verdict& verdict) {
    if (verdict) return true;
    const std::string& name = verdict.case_name().empty() ? case_name_ : verdict.case_name();
    failures_.emplace_back(verdict.rule(), context_ + verdict.message(), as_case_name(name));
    say("BROKEN ", verdict.rule().entry.id, ": ", verdict.message());
    return false;
  }

  void check(const std::vector<Verdict>& verdicts) {
    for (const Verdict& verdict : verdicts) check(verdict);
  }

  // Messages and case names are matched against known findings, so they hold nothing that the
  // stack chose at random.
  template <typename... Parts>
  bool expect(const Rule& rule, bool holds, const Parts&... parts) {
    return check(rule.expect(holds, parts...));
  }

  // For the verdicts that bring none. A judge gives its own where a fault can show in many cases,
  // or where one case can show many faults.
  void set_case_name(std::string name) { case_name_ = std::move(name); }

  // Opens every later message.
  void set_context(const std::string& context) {
    context_ = context + ": ";
    say(context);
  }

  template <typename... Parts>
  void say(const Parts&... parts) {
    story_ += text(parts..., "\n");
  }

  // Adds the verdicts and the story of a part of the case.
  void absorb(const Trial& part) {
    failures_.insert(failures_.end(), part.failures_.begin(), part.failures_.end());
    story_ += part.story_;
  }

  // Takes back the verdicts so far, since the subject cannot be blamed for them.
  void withdraw(std::string_view reason) {
    if (!failures_.empty()) say("That proves nothing: ", reason);
    failures_.clear();
  }

  const std::vector<Verdict>& failures() const { return failures_; }
  const std::string& story() const { return story_; }

  // A rule that quicvet's own end broke by mistake, which voids the case.
  std::string own_flaw;

 private:
  std::string case_name_;
  std::string context_;
  std::string story_;
  std::vector<Verdict> failures_;
};

}  // namespace quicvet::check
