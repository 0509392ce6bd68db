// Shares the time of some workers evenly among targets. It reads no clock: times count from the
// start of the run.
#pragma once

#include <optional>
#include <vector>

#include "fuzz/tool/support/options.h"

namespace quicvet::tool {

class Schedule {
 public:
  struct Turn {
    std::size_t target = 0;
    Seconds end{};
  };

  Schedule(std::size_t targets, std::size_t workers, Seconds budget);

  // What `worker`, whose last turn is over, does from `now`. Every target gets a first turn, even
  // when the time is up.
  std::optional<Turn> next(std::size_t worker, Seconds now);
  // No more turns for `target`: the others share its time.
  void retire(std::size_t target) { shares_.at(target).retired = true; }

 private:
  struct Share {
    Seconds granted{};
    bool begun = false;
    bool retired = false;
  };

  Seconds even_share(Seconds now) const;

  std::vector<Share> shares_;
  std::vector<std::optional<Turn>> turns_;
  Seconds budget_;
};

}  // namespace quicvet::tool
