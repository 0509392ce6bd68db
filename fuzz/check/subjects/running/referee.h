// Turns attempts into findings. A rule counts as broken only if it breaks in three attempts, each
// with more patience than the one before, and controls between them go well with the least.
#pragma once

#include "fuzz/check/subject.h"
#include "fuzz/check/subjects/running/record.h"

namespace quicvet::check {

struct Ruling {
  std::vector<Finding> findings = {};  // But for those that an earlier case has shown.
  Checks checks = {};
  std::string case_name = {};
  // Why the case proved nothing, or less than it should; and the rules that seemed to break in it.
  std::string doubt = {};
  std::set<std::string> doubted = {};
  // Those of them that nothing explains. They have not held.
  std::vector<Verdict> unconfirmed = {};
  bool is_unreachable = false;  // Nor could a plain connection be made.
  bool is_explained = false;    // By a crash, or by a finding in the plain handshake of its route.
  bool is_held_back = false;
  bool is_left_out = false;  // The doubt is this machine's, and says nothing of the subject.
  CaseRecord first = {};
};

struct Terms {
  bool even_if_shown = false;
  // It is asked once the case has its name. Then nothing is sent.
  std::function<bool(const std::string& case_name)> is_held_back = {};
  // It is asked between attempts. The ruling is worthless once it has returned true.
  std::function<bool()> is_called_off = {};
};

class Referee {
 public:
  Referee(const Survey& survey, const LinkMaker& make_link, const KnownFindings& known)
      : survey_(survey), make_link_(make_link), known_(known) {}

  // What fails on a route whose plain handshake has failed, or a simpler one, follows that finding.
  // So plain handshakes must come first, the simplest before the others.
  Ruling judge(const PeerTarget& target, Bytes input, const Terms& terms = {});
  // For a ruling that is thrown away: a later case may show its findings again.
  void forget(const Ruling& ruling);
  // Whether a finding or a known one says the same.
  bool is_covered(const Verdict& verdict) const;

 private:
  class Hearing;
  struct FailedRoute {
    Route route;
    std::string rule;
    std::string signature;
  };

  std::optional<FailedRoute> failure_within(const std::optional<Route>& route) const;
  Finding finding_of(const BrokenRule& broken, const Hearing& hearing, bool is_plain);
  // Equal for findings of which one is enough.
  std::string key_of(const std::string& id, const std::string& case_name,
                     const std::string& message) const;
  std::string key_of(const Verdict& verdict) const;

  const Survey& survey_;
  const LinkMaker& make_link_;
  const KnownFindings& known_;
  // The key of each finding so far, and whether it follows another.
  std::set<std::pair<std::string, bool>> shown_;
  std::vector<FailedRoute> failed_routes_;
};

}  // namespace quicvet::check
