#include "fuzz/tool/campaign/campaign.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <condition_variable>
#include <deque>
#include <thread>
#include <utility>

#include "fuzz/os/error.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/campaign/schedule.h"
#include "fuzz/tool/reports/record.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// A target whose fuzzers keep running into a known bug this soon gives its time to the others.
constexpr Seconds kSoon(10);
constexpr int kRepeatsBeforeRetiring = 3;
// The sanitizers see a fast fuzzer's inputs when its shift ends.
constexpr Seconds kLongestFastShift(300);
constexpr Seconds kShortestHalfTurn(0.5);

struct TargetRun {
  TargetRun(const Target& what, const CampaignPlan& plan)
      : target(what),
        workspace(what, plan.out),
        triage(what, plan.out),
        report{what.name, std::string(plan.engine.name)} {}

  const Target& target;
  Workspace workspace;
  Triage triage;
  TargetReport report;
  std::size_t shifts = 0;
  std::size_t at_work = 0;
  int repeats = 0;
  bool fuzzed = false;

  bool was_tested() const { return fuzzed || !report.findings.empty() || !report.known.empty(); }
};

void count_as_sanitized(TargetReport& report, std::uint64_t executions) {
  report.sanitized = report.sanitized.value_or(0) + QUICVET_HAS_SANITIZERS * executions;
}

bool came_to_nothing(const TargetRun& run) {
  return !run.was_tested() && run.report.error.empty() && !interrupted();
}

// Each job is a thread that runs one fuzzer after another, and examines what they find.
class Campaign {
 public:
  Campaign(const CampaignPlan& plan, const Report& earlier)
      : plan_(plan),
        earlier_(earlier),
        schedule_(plan.targets.size(), plan.jobs, plan.time),
        working_(plan.jobs) {
    for (const Target& target : plan.targets) runs_.emplace_back(target, plan);
  }

  Report run() {
    std::vector<std::jthread> workers;
    workers.reserve(plan_.jobs);
    for (std::size_t job = 0; job < plan_.jobs; ++job)
      workers.emplace_back([=, this] { work(job); });
    std::unique_lock lock(mutex_);
    while (!finished_.wait_for(lock, status_.interval(), [&] { return working_ == 0; })) {
      status_.show(progress());
    }
    status_.clear();
    for (TargetRun& run : runs_) {
      if (came_to_nothing(run)) run.report.error = "the time ran out before it was fuzzed";
      run.report.executions =
          run.was_tested() ? std::max<std::uint64_t>(run.report.executions, 1) : 0;
      run.report.sanitized = std::min(run.report.sanitized.value_or(0), run.report.executions);
      if (run.repeats >= kRepeatsBeforeRetiring && run.report.findings.empty()) {
        run.report.stopped = "its fuzzer keeps running into a known crash or hang";
      }
    }
    return report();
  }

 private:
  Seconds elapsed() const { return Clock::now() - start_; }

  void work(std::size_t job) {
    std::unique_lock lock(mutex_);
    while (!interrupted()) {
      const auto turn = schedule_.next(job, elapsed());
      if (!turn) break;
      TargetRun& run = runs_[turn->target];
      try {
        take_turn(run, turn->end, lock);
        // On a busy machine a fuzzer may be stopped before it has had the core.
        for (Seconds extra(1); extra < kSoon && came_to_nothing(run); extra *= 2) {
          work_shift(run, elapsed() + extra, plan_.speeds == Speeds::fast, lock);
        }
      } catch (const std::exception& error) {
        if (!lock) lock.lock();
        run.report.error = error.what();
      }
      if (!run.report.error.empty() || run.repeats >= kRepeatsBeforeRetiring) {
        schedule_.retire(turn->target);
      }
    }
    --working_;
    finished_.notify_one();
  }

  // It may end early, and the schedule then gives the rest back.
  void take_turn(TargetRun& run, Seconds end, std::unique_lock<std::mutex>& lock) {
    const Seconds now = elapsed();
    if (plan_.speeds == Speeds::fast)
      return work_shift(run, std::min(end, now + kLongestFastShift), true, lock);
    const Seconds half = std::min((end - now) / 2, kLongestFastShift);
    if (plan_.speeds == Speeds::sanitized || half < kShortestHalfTurn)
      return work_shift(run, end, false, lock);
    work_shift(run, now + half, false, lock);
    const bool ran_its_time = elapsed() >= now + half && run.report.error.empty() && !interrupted();
    if (ran_its_time) work_shift(run, now + 2 * half, true, lock);
  }

  // Called with `lock` held, which it gives up while other programs run.
  void work_shift(TargetRun& run, Seconds end, bool is_fast, std::unique_lock<std::mutex>& lock) {
    const Seconds begin = elapsed();
    std::uint64_t counted_so_far = 0;
    const auto count = [&](Tally tally) {
      const std::scoped_lock counting(mutex_);
      if (tally.executions > counted_so_far) {
        const std::uint64_t more =
            tally.executions - std::exchange(counted_so_far, tally.executions);
        run.report.executions += more;
        if (!is_fast) count_as_sanitized(run.report, more);
      }
      note_edges(run.report, tally.edges);
    };
    const std::size_t number = run.shifts++;
    const Shift shift{run.target,
                      run.workspace,
                      start_ + std::chrono::duration_cast<Clock::duration>(end),
                      seed_for(number),
                      number,
                      run.at_work++ == 0,
                      !run.report.findings.empty(),
                      count,
                      plan_.speeds,
                      is_fast};
    lock.unlock();
    const ShiftResult result = plan_.engine.work(shift);
    count(result.tally);
    lock.lock();

    const Seconds lasted = elapsed() - begin;
    --run.at_work;
    record(run, result, lasted);
    if (plan_.speeds != Speeds::sanitized) {
      run.report.executions += result.replayed;
      count_as_sanitized(run.report, result.replayed);
    }
    const std::size_t known = run.report.findings.size();
    for (const Suspect& suspect : result.suspects) {
      lock.unlock();
      run.workspace.set_aside(suspect.input);
      const auto finding = run.triage.examine(suspect, minimising_time());
      lock.lock();
      if (finding) announce(run, *finding);
    }
    const bool repeat = !result.suspects.empty() && run.report.findings.size() == known;
    run.repeats = repeat && lasted < kSoon ? run.repeats + 1 : 0;
  }

  // Never 0, which asks libFuzzer for a seed of its own.
  std::uint32_t seed_for(std::size_t shift) const {
    constexpr std::uint64_t kStride = 1000003;
    const auto seed = static_cast<std::uint32_t>(earlier_.seed.value_or(0) + shift * kStride);
    return seed != 0 ? seed : UINT32_MAX;
  }

  Seconds minimising_time() const {
    const double targets_per_job =
        static_cast<double>(runs_.size()) / static_cast<double>(plan_.jobs);
    return std::clamp(plan_.time / std::max(targets_per_job, 1.0) / 4, Seconds(2), Seconds(60));
  }

  void note_edges(TargetReport& report, std::uint64_t edges) const {
    if (edges <= report.edges) return;
    report.edges = edges;
    const double now = elapsed().count();
    // At most about 500 points, however long the run.
    auto& points = report.coverage;
    if (points.size() > 1 && now - points[points.size() - 2].seconds < plan_.time.count() / 250) {
      points.pop_back();
    }
    points.push_back({now, edges});
  }

  void record(TargetRun& run, const ShiftResult& result, Seconds lasted) {
    TargetReport& report = run.report;
    run.fuzzed = run.fuzzed || result.fuzzed;
    report.seconds += lasted.count();
    report.new_inputs += result.new_inputs;
    if (result.stability)
      report.stability = std::min(*result.stability, report.stability.value_or(100));
    if (!result.error.empty()) report.error = result.error;
    if (report.edges > 0) report.coverage.push_back({elapsed().count(), report.edges});
    if (result.suspects.empty() && result.fuzzed && run.at_work == 0) {
      status_.clear();
      tell(text(report.name, ": ", grouped(report.executions), " executions, ", report.edges,
                " edges"));
    }
  }

  void announce(TargetRun& run, const SavedFinding& finding) {
    std::vector<SavedFinding>& list =
        finding.reason.empty() ? run.report.findings : run.report.known;
    // A finding that reproduces replaces the one of the same bug that did not.
    std::erase_if(list, [&](const SavedFinding& earlier) {
      return !earlier.reproduced && earlier.rule == finding.rule;
    });
    list.push_back(finding);
    if (!finding.reason.empty()) return;
    status_.clear();
    tell(text(run.report.name, ": found ", finding.rule));
    save_unfinished(plan_.out, report());
  }

  std::string progress() const {
    std::uint64_t executions = 0;
    std::size_t findings = 0;
    std::string names;
    for (const TargetRun& run : runs_) {
      executions += run.report.executions;
      findings += run.report.findings.size();
      if (run.at_work > 0) names += (names.empty() ? "; fuzzing " : ", ") + run.report.name;
    }
    return text(static_cast<long>(elapsed().count()), " of ", static_cast<long>(plan_.time.count()),
                " s, ", grouped(executions), " executions, ", counted(findings, "finding"), names);
  }

  Report report() const {
    Report report = earlier_;
    for (const TargetRun& run : runs_) report.targets.push_back(run.report);
    return report;
  }

  const CampaignPlan& plan_;
  const Report& earlier_;
  const Clock::time_point start_ = Clock::now();
  // Guards all that follows, but for each run's workspace and triage, which guard themselves.
  std::mutex mutex_;
  std::condition_variable finished_;
  Schedule schedule_;
  std::deque<TargetRun> runs_;
  std::size_t working_;
  StatusLine status_;
};

}  // namespace

void run_campaign(const CampaignPlan& plan, Report& report) {
  const auto earlier = std::ssize(report.targets);
  if (!plan.targets.empty()) {
    constexpr std::array kSpeedWords{"", " (fast)", " (sanitized and fast)"};
    tell(fmt::format("fuzzing {} with {}{} for {:g} s, {} at a time, --seed {}",
                     counted(plan.targets.size(), "target"), plan.engine.name,
                     kSpeedWords.at(static_cast<std::size_t>(plan.speeds)),
                     std::round(plan.time.count() * 10) / 10, plan.jobs, report.seed.value_or(0)));
    report = Campaign(plan, report).run();
  }
  if (std::none_of(report.targets.begin() + earlier, report.targets.end(),
                   [](const TargetReport& target) { return target.executions > 0; })) {
    report.errors.emplace_back("nothing was fuzzed");
  }
}

}  // namespace quicvet::tool
