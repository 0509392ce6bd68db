// Adds up the rulings of a run, and says where they prove too little for it to pass.
#pragma once

#include "fuzz/check/subjects/running/job.h"
#include "fuzz/check/subjects/running/referee.h"
#include "fuzz/check/subjects/running/run.h"

namespace quicvet::check {

class Tally {
 public:
  Tally(const Survey& survey, const Pace& pace, const Referee& referee,
        const KnownFindings& known_if_generated)
      : survey_(survey), pace_(pace), referee_(referee), known_if_generated_(known_if_generated) {}

  // The target is in the report, even with no case.
  void expect(std::string_view target, std::size_t battery_size);
  void add(const Job& job, const Ruling& ruling);
  void add(Finding finding);
  void add_time(const Job& job, Seconds time) { run_of(job.target->name).seconds += time.count(); }
  // The run cannot pass. Without a name the first target takes the blame.
  void fail(std::string_view target, const std::string& why);
  // A line of progress.
  void say(const std::string& words) const;

  std::uint64_t cases() const { return cases_; }
  Observations conclude(bool is_complete);

 private:
  struct Doubts {
    std::size_t count() const;
    // The most frequent.
    const std::string& reason() const;

    std::map<std::string, std::size_t> cases_by_reason;
  };
  struct Unconfirmed {
    std::string_view target;
    Verdict verdict;
    std::string reason;
  };

  TargetRun& run_of(std::string_view name);
  void explain_skips(bool is_complete);
  void fail_unconfirmed();
  void fail_doubtful_targets();

  const Survey& survey_;
  const Pace& pace_;
  const Referee& referee_;
  const KnownFindings& known_if_generated_;
  Observations seen_;
  std::uint64_t cases_ = 0;
  std::map<std::string_view, std::size_t> battery_sizes_;
  Doubts all_doubts_;
  std::map<std::string, std::set<std::string>> doubtful_names_;  // Of cases, by reason.
  // By target, and without those that a finding explains.
  std::map<std::string_view, Doubts> doubts_;
  std::map<std::string_view, Doubts> unreachable_;
  std::map<std::string, std::string> doubted_;  // By id.
  std::set<std::string> tested_once_;
  std::vector<Unconfirmed> unconfirmed_;
  bool leaves_at_once_ = false;  // The client does, even after a plain handshake.
};

}  // namespace quicvet::check
