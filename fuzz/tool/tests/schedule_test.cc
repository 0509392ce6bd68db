#include "fuzz/tool/campaign/schedule.h"

#include <gmock/gmock.h>

#include <algorithm>

namespace quicvet::tool {
namespace {

using testing::DoubleNear;
using testing::Each;

struct Played {
  std::vector<double> seconds;  // by target
  double end = 0;
  double longest_turn = 0;
};

// Plays a schedule in which each turn runs `late` seconds over.
Played play(Schedule schedule, std::size_t targets, std::size_t workers, double late = 0) {
  Played played{std::vector<double>(targets)};
  std::vector<double> free_at(workers);
  constexpr double kNever = 1e18;
  for (auto now = free_at.begin(); *now < kNever; now = std::ranges::min_element(free_at)) {
    const auto turn = schedule.next(static_cast<std::size_t>(now - free_at.begin()), Seconds(*now));
    if (!turn) {
      *now = kNever;
      continue;
    }
    const double length = turn->end.count() + late - *now;
    played.seconds[turn->target] += length;
    played.longest_turn = std::max(played.longest_turn, length);
    played.end = std::max(played.end, *now += length);
  }
  return played;
}

TEST(Schedule, SharesEveryWorkersTimeEvenly) {
  for (const std::size_t targets : {1U, 2U, 3U, 9U}) {
    for (const std::size_t workers : {1U, 2U, 4U, 16U}) {
      const Played played = play(Schedule(targets, workers, Seconds(60)), targets, workers);
      const double share = 60.0 * static_cast<double>(workers) / static_cast<double>(targets);
      EXPECT_THAT(played.seconds, Each(DoubleNear(share, 2))) << targets << " on " << workers;
      EXPECT_NEAR(played.end, 60, 1e-6);
    }
  }
}

TEST(Schedule, MakesUpForTurnsThatRunOver) {
  const Played played = play(Schedule(9, 2, Seconds(9)), 9, 2, 0.2);
  EXPECT_LT(played.end, 9.3);
  EXPECT_THAT(played.seconds, Each(testing::Gt(1.0)));
}

TEST(Schedule, GivesEveryTargetATurnEvenWhenTheTimeIsUp) {
  EXPECT_THAT(play(Schedule(9, 2, Seconds(1)), 9, 2, 5).seconds, Each(testing::Gt(0.0)));
}

TEST(Schedule, CutsALongRunIntoTurnsOnlyWhenTargetsWait) {
  EXPECT_LE(play(Schedule(9, 2, Seconds(7200)), 9, 2).longest_turn, 301);
  EXPECT_EQ(play(Schedule(2, 4, Seconds(7200)), 2, 4).longest_turn, 7200);
}

TEST(Schedule, GivesARetiredTargetsTimeToTheOthers) {
  Schedule schedule(3, 1, Seconds(60));
  schedule.retire(1);
  EXPECT_THAT(play(schedule, 3, 1).seconds, testing::ElementsAre(30, 0, 30));
}

}  // namespace
}  // namespace quicvet::tool
