// One run of `quicvet fuzz`.
#pragma once

#include "fuzz/tool/campaign/engine.h"

namespace quicvet::tool {

struct CampaignPlan {
  std::vector<Subject> subjects;
  const Engine& engine;
  Seconds time;
  std::size_t jobs = 1;
  std::uint64_t seed = 0;
  fs::path out;
};

// Fuzzes until the time is up or interrupted() is true, with progress on standard error. A target
// that was not fuzzed has no executions or an error.
Report run_campaign(const CampaignPlan& plan);

}  // namespace quicvet::tool
