// One run of the fuzzers.
#pragma once

#include "fuzz/tool/campaign/engine.h"

namespace quicvet::tool {

struct CampaignPlan {
  std::vector<Target> targets;
  const Engine& engine;
  Seconds time;
  std::size_t jobs = 1;
  fs::path out;
  Speeds speeds = Speeds::sanitized;
};

// Fuzzes with the seed of `report` until the time is up or interrupted() is true, with progress on
// standard error, and adds the targets to it. One that was not fuzzed has no executions or an
// error.
void run_campaign(const CampaignPlan& plan, Report& report);

}  // namespace quicvet::tool
