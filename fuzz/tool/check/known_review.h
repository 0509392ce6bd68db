// Holds a file of known findings against a run: which entries no longer occur, what the stack has
// lost since, and what --write-known makes of the file.
#pragma once

#include "fuzz/tool/reports/report.h"
#include "fuzz/tool/subjects.h"

namespace quicvet::tool {

// What `file` records of the subject, and the subject no longer speaks. A sentence each.
std::vector<std::string> lost_features(const KnownFile& file, const ChosenSubject& chosen);

// Makes errors of `losses`, since a run that tests less than before must not pass.
void report_losses(const std::vector<std::string>& losses, std::vector<std::string>& errors);

class KnownReview {
 public:
  // `report` is that of a run that has ended, and `seen` what check_subject() returned in it.
  KnownReview(const ChosenSubject& chosen, const check::Observations& seen, const Report& report)
      : chosen_(chosen), seen_(seen), report_(report) {}

  // The lost features, and the rules that `file` records and the run did not reach.
  std::vector<std::string> losses(const KnownFile& file) const;
  // The cases of --known that did not occur, as far as the run can tell.
  std::vector<check::KnownFinding> stale() const;
  // `file` with the entries of --known and the run's findings, and without what was mended.
  KnownFile brought_up_to_date(KnownFile file) const;
  // What the user should know of that: what it no longer records, and what it may lack.
  std::vector<std::string> caveats(const KnownFile& file) const;

 private:
  bool is_complete(const KnownFile& file) const;
  bool occurs(const KnownCase& one) const;
  bool is_missed(const KnownEntry& entry, const KnownCase& one) const;
  bool is_mended(const KnownFile& file, const KnownEntry& entry, const KnownCase& one) const;
  void add(const Fault& fault, KnownFile& file) const;
  Tested tested() const;

  const ChosenSubject& chosen_;
  const check::Observations& seen_;
  const Report& report_;
};

}  // namespace quicvet::tool
