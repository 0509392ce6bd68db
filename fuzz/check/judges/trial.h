// The record of one case: what happened, in words, and the rules that broke. A case goes on past a
// broken rule, so that a known finding hides no other.
#pragma once

#include <cctype>
#include <string>
#include <utility>
#include <vector>

#include "fuzz/check/judges/event.h"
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
    blamed_for_.push_back(blamed_);
    say("BROKEN ", verdict.rule().entry.id, ": ", verdict.message());
    return false;
  }

  void check(const std::vector<Verdict>& verdicts) {
    for (const Verdict& verdict : verdicts) check(verdict);
  }

  // The same for the failures of another trial, with the packets that it blames for them.
  void check(const Trial& other) {
    for (const Verdict& verdict : other.failures_) {
      const Blaming scope(*this, other.blamed_for(verdict));
      check(verdict);
    }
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
    say_sent(std::nullopt, {}, text(parts...));
  }
  void say_sent(std::optional<Role> sender, Bytes datagram, std::string words) {
    tell(words);
    draw(sender, datagram, std::move(words));
  }
  // These add only to the story, and only to the events.
  void tell(std::string_view words) { story_.append(words) += '\n'; }
  void draw(std::optional<Role> sender, Bytes datagram, std::string words) {
    steps_.push_back({{std::move(words), sender}, to_buffer(datagram)});
  }

  // From now on, a rule that breaks is put down to this packet or datagram.
  void blame(Bytes packet) { blamed_ = to_buffer(packet); }
  Bytes blamed() const { return blamed_; }
  // The same, while a judge looks at one.
  class Blaming {
   public:
    Blaming(Trial& trial, Bytes packet)
        : trial_(trial), earlier_(std::exchange(trial.blamed_, to_buffer(packet))) {}
    Blaming(const Blaming&) = delete;
    Blaming& operator=(const Blaming&) = delete;
    ~Blaming() { trial_.blamed_ = std::move(earlier_); }

   private:
    Trial& trial_;
    Buffer earlier_;
  };
  // `failure` is an element of failures(). The result is empty if no one packet is at fault.
  Bytes blamed_for(const Verdict& failure) const {
    return blamed_for_.at(static_cast<std::size_t>(&failure - failures_.data()));
  }
  // The steps, with each datagram marked that holds `blamed`. None if no datagram was sent.
  std::vector<Event> events(Bytes blamed) const;

  // Adds the verdicts and the story of a part of the case.
  void absorb(const Trial& part) {
    failures_.insert(failures_.end(), part.failures_.begin(), part.failures_.end());
    blamed_for_.insert(blamed_for_.end(), part.blamed_for_.begin(), part.blamed_for_.end());
    story_ += part.story_;
    steps_.insert(steps_.end(), part.steps_.begin(), part.steps_.end());
  }

  // Takes back the verdicts so far, since the subject cannot be blamed for them.
  void withdraw(std::string_view reason) {
    if (!failures_.empty()) say("That proves nothing: ", reason);
    failures_.clear();
    blamed_for_.clear();
  }

  const std::vector<Verdict>& failures() const { return failures_; }
  const std::string& story() const { return story_; }

  // A rule that quicvet's own end broke by mistake, which voids the case.
  std::string own_flaw;

 private:
  std::string case_name_;
  std::string context_;
  std::string story_;
  std::vector<std::pair<Event, Buffer>> steps_;  // Each with its datagram.
  std::vector<Verdict> failures_;
  Buffer blamed_;
  std::vector<Buffer> blamed_for_;  // For each failure.
};

}  // namespace quicvet::check
