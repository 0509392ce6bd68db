// quicvet fuzz
#include "fuzz/os/terminal.h"
#include "fuzz/tool/check/results.h"
#include "fuzz/tool/fuzzing.h"
#include "fuzz/tool/run_verb.h"
#include "fuzz/tool/targets.h"

namespace quicvet::tool {
namespace {

constexpr Seconds kLongRun(120);

class FuzzVerb : public RunVerb {
 public:
  Usage usage() override {
    return targets_.added_to(
        {"fuzz",
         "Fuzz the targets named, or all",
         {{"TARGET", "", "See `quicvet list`", &names_},
          time_parameter("For the whole run; 90s, 10m and 2h work too"),
          fuzzers_.engine_parameter(),
          fuzzers_.fast_parameter(),
          fuzzers_.jobs_parameter(),
          seed_parameter("For the fuzzers' choices; random by default"),
          out_parameter()},
         {"quicvet fuzz --time 10m", "quicvet fuzz datagram first_flight --engine afl --jobs 4"}});
  }

 private:
  void work(Report& report) override {
    const auto chosen = targets_.subject.open();
    CampaignPlan plan =
        fuzzers_.plan(targets_.choose(chosen, names_), time(), out(), time() >= kLongRun);
    if (const std::string flaw = targets_.subject.corpus().flaw(); !flaw.empty()) warn(flaw);
    if (chosen) introduce(*chosen, report);
    std::erase_if(plan.targets, [&](const Target& target) {
      const std::string obstacle = chosen ? chosen->subject->obstacle_to(target.name) : "";
      if (obstacle.empty()) return false;
      report.targets.push_back(
          {.name = target.name, .engine = std::string(plan.engine.name), .error = obstacle});
      return true;
    });
    run_campaign(plan, report);
  }

  TargetOptions targets_;
  FuzzerOptions fuzzers_;
  std::vector<std::string> names_;
};

const RegisterVerb<FuzzVerb> kFuzzVerb;

}  // namespace
}  // namespace quicvet::tool
