// Makes findings of a server's crashes and hangs, and knows which cases are likely to cause more.
#pragma once

#include "fuzz/check/subjects/running/narrowing.h"
#include "fuzz/check/subjects/running/tally.h"

namespace quicvet::check {

class Stops {
 public:
  Stops(const Survey& survey, const LinkMaker& make_link, const KnownFindings& known,
        ServerWatch& watch, Tally& tally);

  // The case has been sent to the server since it last stopped.
  void remember(const Job& job);

  // Explains `stop` as far as it can, and readies the server for more cases. `suspects` were under
  // way, the likeliest first. `alone` is the record of the only one, if it ran by itself. Returns
  // the number of the job that is at fault, if a single one is.
  std::optional<std::uint64_t> handle(const Stop& stop, const std::vector<Job>& suspects,
                                      const CaseRecord* alone);
  // Adds the stops for which no cause has been found.
  void conclude();

  // Whether a case of this name has stopped the server, or is known to.
  bool is_suspect(const Job& job) const;
  // What stands for a case that is not to be sent, since the server could not be started again.
  std::optional<Finding> in_place_of(const Job& job) const;

  bool is_over() const { return is_over_; }

 private:
  Finding finding_of(const Cause& cause) const;
  void report(const Cause& cause);
  void set_aside(const Stop& stop);
  bool is_established(const Cause& cause) const;

  const KnownFindings& known_;
  ServerWatch& watch_;
  Tally& tally_;
  Narrowing narrowing_;
  std::vector<Job> history_;
  std::set<std::string> suspect_names_;
  std::set<std::string> reported_names_;
  std::set<std::string> explained_;  // By cause_of().
  std::map<std::string, Cause> unexplained_;
  unsigned failed_searches_ = 0;  // Those that did not end with one case.
  bool is_over_ = false;
};

}  // namespace quicvet::check
