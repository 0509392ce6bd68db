// quicvet fuzz
#include <algorithm>

#include "fuzz/os/terminal.h"
#include "fuzz/tool/check/known_review.h"
#include "fuzz/tool/check/results.h"
#include "fuzz/tool/fuzzing.h"
#include "fuzz/tool/run_verb.h"
#include "fuzz/tool/targets.h"

namespace quicvet::tool {
namespace {

constexpr Seconds kLongRun(120);

// Each target keeps one row. A rule that its fuzzer has broken too stands with the shrunk input.
void add_battery(const Report& battery, Report& report) {
  std::ranges::copy(battery.errors, std::back_inserter(report.errors));
  for (const TargetReport& fixed : battery.targets) {
    TargetReport& target = *std::ranges::find(report.targets, fixed.name, &TargetReport::name);
    if (target.executions == 0 && target.error.empty()) target.error = "it was not fuzzed";
    if (!fixed.error.empty()) target.error = fixed.error;
    target.executions += fixed.executions;
    if (target.sanitized > 0U) target.sanitized = target.executions;
    target.seconds += fixed.seconds;
    target.tolerated = fixed.tolerated;
    const std::vector<SavedFinding> fuzzed = target.findings;
    for (const SavedFinding& finding : fixed.findings) {
      const auto is_same = [&](const SavedFinding& other) {
        return finding.kind == "rule" ? other.rule == finding.rule : other.kind == finding.kind;
      };
      if (std::ranges::none_of(fuzzed, is_same)) target.findings.push_back(finding);
    }
  }
}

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
    const auto deadline = time_after(time());
    const auto chosen = targets_.subject.open();
    CampaignPlan plan =
        fuzzers_.plan(targets_.choose(chosen, names_), time(), out(), time() >= kLongRun);
    if (const std::string flaw = targets_.subject.corpus().flaw(); !flaw.empty()) warn(flaw);
    if (chosen) {
      introduce(*chosen, report);
      report_losses(lost_features(chosen->known_file, *chosen), report.errors);
    }
    std::erase_if(plan.targets, [&](const Target& target) {
      const std::string obstacle = chosen ? chosen->subject->obstacle_to(target.name) : "";
      if (obstacle.empty()) return false;
      report.targets.push_back(
          {.name = target.name, .engine = std::string(plan.engine.name), .error = obstacle});
      return true;
    });
    // A fuzzer starts on the battery too, but its time may run out or a known crash may stop it.
    Report battery;
    if (chosen && !plan.targets.empty()) {
      std::vector<std::string> names;
      std::ranges::transform(plan.targets, std::back_inserter(names), &Target::name);
      check_subject(*chosen, *report.seed, {}, out(), battery, names);
      plan.time = std::max<Seconds>(deadline - Clock::now(), time() / 10);
    }
    run_campaign(plan, report);
    add_battery(battery, report);
  }

  TargetOptions targets_;
  FuzzerOptions fuzzers_;
  std::vector<std::string> names_;
};

const RegisterVerb<FuzzVerb> kFuzzVerb;

}  // namespace
}  // namespace quicvet::tool
