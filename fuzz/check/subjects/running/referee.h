// Turns attempts into findings. A rule counts as broken only if it breaks in three attempts, each
// with more patience than the one before, and controls between them go well with the least.
#pragma once

#include "fuzz/check/plays/targets.h"
#include "fuzz/check/subject.h"
#include "fuzz/check/subjects/running/turns.h"

namespace quicvet::check {

struct Ruling {
  std::vector<Finding> findings;  // But for those that an earlier case has shown.
  Checks checks;
  std::string case_name = {};
  // Why the case proved nothing, or less than it should; and the rules that seemed to break in it.
  std::string doubt = {};
  std::set<std::string> doubted = {};
  bool is_left_out = false;  // The doubt is this machine's, and says nothing of the subject.
};

class Referee {
 public:
  Referee(const Survey& survey, const LinkMaker& make_link, const KnownFindings& known)
      : survey_(survey), make_link_(make_link), known_(known) {}

  Ruling judge(const RunningTarget& target, Bytes input, bool even_if_shown = false);
  // How a server has stopped answering, if it has.
  std::optional<Ending> find_ending();

  std::set<std::string> not_sent;  // The names of cases that are known to stop the server.

 private:
  struct Outcome;

  Outcome attempt(const RunningTarget& target, Bytes input, int scale, bool is_control);
  // The rule by which the case is known to stop a server, if it is.
  std::optional<std::string_view> known_ending(const std::string& case_name) const;
  std::string key_of(const Verdict& verdict) const;
  void confirm(const RunningTarget& target, Bytes input, Outcome& first, Ruling& ruling);

  const Survey& survey_;
  const LinkMaker& make_link_;
  const KnownFindings& known_;
  std::set<std::string> shown_;
};

}  // namespace quicvet::check
