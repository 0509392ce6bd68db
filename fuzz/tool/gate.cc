// quicvet gate
#include <algorithm>

#include "fuzz/os/terminal.h"
#include "fuzz/tool/check/known_review.h"
#include "fuzz/tool/check/results.h"
#include "fuzz/tool/fuzzing.h"
#include "fuzz/tool/replaying.h"
#include "fuzz/tool/reports/gate_steps.h"
#include "fuzz/tool/run_verb.h"
#include "fuzz/tool/targets.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

constexpr std::string_view kFoundAlready = "the battery found it";

// Runs `work`, and records as a step what became of the targets that it adds to `report`.
void run_step(const std::string& name, Report& report, const std::function<void()>& work) {
  const auto began = Clock::now();
  const auto earlier = static_cast<std::ptrdiff_t>(report.targets.size());
  work();
  const Report added{.targets = {report.targets.begin() + earlier, report.targets.end()}};
  report.steps.push_back(
      {name, exit_status(verdict_of(added)), Seconds(Clock::now() - began).count()});
}

// The fuzzers refind what fails here, and make findings of it.
GateStep replay_step(const std::vector<Target>& targets) {
  const auto began = Clock::now();
  GateStep step{"replay"};
  try {
    step.status = replay_stored(targets, step.log);
  } catch (const CannotRun& error) {
    step = {"replay", Exit::failure, 0, error.what()};
    tell(step.log);
  }
  step.seconds = Seconds(Clock::now() - began).count();
  return step;
}

class GateVerb : public RunVerb {
 public:
  GateVerb() : RunVerb("5m", "1") {}

  Usage usage() override {
    return targets_.added_to(
        {"gate",
         "For CI: replay kept inputs, run the battery, fuzz for the time left, and write reports",
         {time_parameter("For the whole run; fuzzing gets at least a tenth"),
          fuzzers_.engine_parameter(),
          fuzzers_.jobs_parameter(),
          seed_parameter("For the fuzzers' choices"),
          out_parameter(),
          verbose_parameter(),
          {"--after-steps", "", "", &after_steps_}},
         {"quicvet gate --adapter ./mine.so --corpus tests/quic --known quic-known.json --time "
          "5m"}});
  }

 private:
  void work(Report& report) override {
    const auto deadline = time_after(time());
    if (after_steps_) add_gate_steps(out(), report);
    const auto chosen = targets_.subject.open();
    if (std::string flaw = targets_.subject.corpus().flaw(); !flaw.empty()) {
      report.errors.push_back(std::move(flaw));
    }
    if (chosen) introduce(*chosen, report);

    check::Observations seen;
    if (chosen && !chosen->subject->fuzzer_environment()) {
      // No fuzzer can run it, so its own generated cases take the time left.
      seen = check_subject(*chosen, *report.seed, deadline, out(), report);
    } else {
      CampaignPlan plan = fuzzers_.plan(targets_.choose(chosen, {}), time(), out(), true);
      if (chosen) {
        seen = run_battery(*chosen, plan, report);
      } else {
        report.steps.insert(report.steps.begin(), replay_step(plan.targets));
      }
      save_unfinished(out(), report);
      plan.time = std::max<Seconds>(deadline - Clock::now(), time() / 10);
      if (!plan.targets.empty()) run_step("fuzz", report, [&] { run_campaign(plan, report); });
      for (TargetReport& target : report.targets) {
        std::erase_if(target.known,
                      [](const SavedFinding& one) { return one.reason == kFoundAlready; });
      }
    }
    if (chosen) {
      const KnownReview review(*chosen, seen, report);
      report.stale = review.stale();
      report_losses(review.losses(chosen->known_file), report.errors);
    }
    if (interrupted()) report.errors.emplace_back("the gate was interrupted");
  }

  // Takes from `plan` the targets that judge nothing, and has the others pass over what is found.
  check::Observations run_battery(const ChosenSubject& chosen, CampaignPlan& plan, Report& report) {
    check::Observations seen;
    run_step("adapter", report,
             [&] { seen = check_subject(chosen, *report.seed, {}, out(), report); });
    std::erase_if(plan.targets, [&](const Target& target) {
      return !std::ranges::find(report.targets, target.name, &TargetReport::name)->error.empty();
    });
    check::KnownFindings passed_over;
    const auto pass_over = [&](const std::string& rule, const std::string& case_name) {
      const check::KnownFinding entry{rule, "", case_name, std::string(kFoundAlready)};
      if (std::ranges::count(passed_over.entries, entry) == 0) passed_over.entries.push_back(entry);
    };
    for (const TargetReport& target : report.targets) {
      for (const auto* list : {&target.findings, &target.known}) {
        for (const SavedFinding& one : *list) {
          passed_over.add_released_ids_of(one.rule, one.case_name, std::string(kFoundAlready));
        }
      }
      for (const SavedFinding& one : target.findings) {
        pass_over(one.rule, one.rule == check::kNoCrashRule ? one.case_name : "");
      }
    }
    for (Target& target : plan.targets) {
      std::ranges::copy(passed_over.entries, std::back_inserter(target.known.entries));
    }
    return seen;
  }

  TargetOptions targets_;
  FuzzerOptions fuzzers_;
  bool after_steps_ = false;  // Internal: ci/gate.sh has left its own steps in the output folder.
};

const RegisterVerb<GateVerb> kGateVerb;

}  // namespace
}  // namespace quicvet::tool
