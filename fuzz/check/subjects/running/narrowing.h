// Finds the case, or the shortest sequence of cases, that stops a server.
#pragma once

#include "fuzz/check/subjects/running/job.h"
#include "fuzz/check/subjects/running/record.h"
#include "fuzz/check/subjects/running/watch.h"

namespace quicvet::check {

// Enough to suspect a hang, or to see again one that is established.
inline constexpr Seconds kBriefHang{1};
// A crash may come this long after the end of its case.
inline constexpr Seconds kAftermath{0.3};

struct Cause {
  Stop stop;
  std::vector<Job> jobs;  // In the order in which they were played.
  CaseRecord last = {};   // Of the last of them.
};

class Narrowing {
 public:
  Narrowing(const Survey& survey, const LinkMaker& make_link, ServerWatch& watch)
      : survey_(survey), make_link_(make_link), watch_(watch) {}

  // Plays the `suspects` one by one on a new server, and if that does not stop it, the `history`.
  // Returns nothing if it does not stop again. If it has, it is left as it is.
  std::optional<Cause> find_cause(const std::vector<Job>& suspects,
                                  const std::vector<Job>& history);

 private:
  std::optional<Cause> play(const std::vector<Job>& jobs);
  Cause shorten(Cause cause);

  const Survey& survey_;
  const LinkMaker& make_link_;
  ServerWatch& watch_;
};

}  // namespace quicvet::check
