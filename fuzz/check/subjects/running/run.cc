#include "fuzz/check/subjects/running/run.h"

#include <list>
#include <thread>

#include "fuzz/check/cases/mutation.h"
#include "fuzz/check/cases/sequence.h"
#include "fuzz/check/subjects/running/referee.h"
#include "fuzz/os/error.h"
#include "fuzz/os/process.h"
#include "fuzz/os/terminal.h"

namespace quicvet::check {
namespace {

struct Job {
  const RunningTarget* target;
  Buffer input;
  std::string stored_as = {};
  bool in_battery = true;
  std::string name = {};  // Once it has run.
};

bool is_safe(const Job& job) { return !job.target->may_stop_server; }

Buffer sequence_of(const std::list<Job>& jobs) {
  std::vector<NumberedCase> cases;
  for (const Job& job : jobs) {
    cases.push_back({static_cast<std::size_t>(job.target - running_targets().data()), job.input});
  }
  return encode_sequence(cases);
}

std::vector<Job> jobs_in_sequence(const StoredInput& stored) {
  const auto cases = decode_sequence(stored.bytes, running_targets().size());
  if (!cases) throw CannotRun(text(stored.path, " is no input of the target ", kSequenceTarget));
  std::vector<Job> jobs;
  for (const NumberedCase& one : *cases) {
    jobs.push_back({&running_targets()[one.target], one.input, stored.path});
  }
  return jobs;
}

std::string how_to_leave_out(bool is_crash, const std::string& case_name) {
  return text("With this in a file for --known, the case is not sent:\n",
              R"({"format": 1, "findings": [{"rule": ")", is_crash ? kNoCrashRule : kNoHangRule,
              R"(", "case": ")", case_name, R"(", "reason": "it stops the server"}]})");
}

class Run {
 public:
  Run(const Survey& survey, const LinkMaker& make_link, const Plan& plan, const Pace& pace)
      : survey_(survey), plan_(plan), pace_(pace), referee_(survey, make_link, plan.known) {
    for (const RunningTarget& target : running_targets()) {
      if (!pace.only_targets.empty() && !pace.only_targets.contains(std::string(target.name)))
        continue;
      Battery battery = target.battery(survey);
      if (battery.empty()) continue;
      seen_.targets.push_back({std::string(target.name)});
      for (const Buffer& input : plan.only_stored ? Battery() : battery) {
        fixed_.push_back({&target, input});
      }
      batteries_.emplace_back(&target, std::move(battery));
    }
    std::stable_partition(fixed_.begin(), fixed_.end(), is_safe);
  }

  Observations finish() {
    for (const StoredInput& stored : plan_.stored) replay(stored);
    if (!plan_.only_stored) run_side_by_side();
    seen_.is_battery_done = started_ >= fixed_.size() && !has_cut_fixed_case_;
    if (!ending_ && !interrupted()) look_for_ending();
    if (survey_.role == Role::server) {
      seen_.checks[std::string(kNoCrashRule)] = seen_.checks[std::string(kNoHangRule)] = done_;
    }
    explain_doubts();
    for (const std::string& name :
         pace_.shows_progress ? referee_.not_sent : std::set<std::string>()) {
      tell(text("not sent, known crash or hang: ", name));
    }
    // In an order that does not depend on timing.
    std::ranges::stable_sort(seen_.findings, {},
                             [](const Finding& one) { return std::tie(one.rule, one.case_name); });
    return std::move(seen_);
  }

 private:
  TargetRun& run_of(std::string_view name) {
    const auto found = std::ranges::find(seen_.targets, name, &TargetRun::name);
    return found == seen_.targets.end() ? seen_.targets.emplace_back(TargetRun{std::string(name)})
                                        : *found;
  }

  // One at a time, so that a server that stops is blamed on the right one.
  void replay(const StoredInput& stored) {
    const auto targets = running_targets();
    const auto target = std::ranges::find(targets, stored.target, &RunningTarget::name);
    for (const Job& job : target == targets.end()
                              ? jobs_in_sequence(stored)
                              : std::vector<Job>{{&*target, stored.bytes, stored.path}}) {
      if (ending_ || interrupted()) return;
      if (target == targets.end() && pace_.shows_progress && done_ % 10 == 0) {
        tell(text("sending the cases of ", stored.path, " one by one; ", done_, " so far"));
      }
      recent_.clear();
      const std::size_t earlier = seen_.findings.size();
      const Ruling ruling = carry_out(job);
      if (target == targets.end()) seen_.findings.resize(earlier);
      look_for_ending();
      if (plan_.only_stored && !ending_ && !ruling.doubt.empty() && target != targets.end()) {
        run_of(stored.target).error = text(stored.path, " proved nothing: ", ruling.doubt);
      }
    }
  }

  bool has_stopped_connecting() const {
    constexpr std::size_t kMostAbsences = 8;
    return absences_ >= kMostAbsences;
  }

  // A server that stops would take with it the findings that are still being confirmed.
  bool must_wait() const {
    return survey_.role == Role::server && started_ < fixed_.size() && !is_safe(fixed_[started_]) &&
           !failure_ && std::ranges::any_of(in_progress_, is_safe);
  }

  std::optional<Job> next_job() {
    while (must_wait()) {
      const OthersTurn waiting;
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
    if (ending_ || has_stopped_connecting() || failure_ || interrupted()) return std::nullopt;
    if (started_ < fixed_.size()) return fixed_[started_++];
    if (!pace_.generates_cases || Clock::now() >= plan_.deadline) return std::nullopt;
    const auto& [target, battery] = batteries_[started_ % batteries_.size()];
    const std::uint64_t number = battery.size() + started_++ - fixed_.size();
    return Job{target, case_at(battery, plan_.seed, number), "", false};
  }

  Ruling carry_out(const Job& job) {
    constexpr std::size_t kRemembered = 100;
    const auto began = Clock::now();
    const auto place = in_progress_.insert(in_progress_.end(), job);
    Ruling ruling = referee_.judge(*job.target, job.input, !job.stored_as.empty());
    has_cut_fixed_case_ |= job.in_battery && interrupted();
    place->name = ruling.case_name;
    recent_.splice(recent_.end(), in_progress_, place);
    if (recent_.size() > kRemembered) recent_.pop_front();

    TargetRun& run = run_of(job.target->name);
    ++run.cases;
    ++done_;
    run.seconds += Seconds(Clock::now() - began).count() / pace_.cases_at_once;
    for (const auto& [id, count] : ruling.checks) seen_.checks[id] += count;
    for (const std::string& id : ruling.doubted) doubted_[id] = ruling.doubt;
    // Any packet of a client puts some rule to the test.
    if (survey_.role == Role::client && !has_stopped_connecting() && !ruling.case_name.empty()) {
      absences_ = !ruling.checks.empty() ? 0 : absences_ + (ruling.doubt.empty() ? 0 : 1);
    }
    if (!ruling.doubt.empty() && !ruling.is_left_out && job.in_battery) ++doubts_[ruling.doubt];
    for (Finding& finding : ruling.findings) {
      finding.stored_as = job.stored_as;
      finding.in_battery = job.in_battery;
      seen_.findings.push_back(finding);
    }
    return ruling;
  }

  void look_for_ending() {
    if (ending_) return;
    std::list<Job> suspects = recent_;
    suspects.insert(suspects.end(), in_progress_.begin(), in_progress_.end());
    const auto ending = referee_.find_ending();
    if (!ending || std::exchange(ending_, true) || suspects.empty()) return;
    const bool is_one = suspects.size() == 1;
    Finding finding{
        .target = std::string(is_one ? suspects.front().target->name : kSequenceTarget),
        .rule = std::string(ending->is_crash ? kNoCrashRule : kNoHangRule),
        .case_name = is_one ? suspects.front().name : "one-of-several",
        .message = text("the server stopped answering: ", ending->how, ". ",
                        is_one ? how_to_leave_out(ending->is_crash, suspects.front().name)
                               : text("Start it anew, and a replay of the last ", suspects.size(),
                                      " cases names the one at fault, in a minute or two")),
        .input = is_one ? suspects.front().input : sequence_of(suspects),
        .stored_as = suspects.back().stored_as,
        .in_battery = std::ranges::all_of(suspects, &Job::in_battery)};
    finding.log = "The last cases that it got, by target and name:\n";
    for (const Job& job : suspects)
      finding.log +=
          text(job.target->name, ": ", job.name.empty() ? "(under way)" : job.name, "\n");
    if (is_one) finding.exchange = finding.log;
    run_of(finding.target);
    seen_.findings.push_back(std::move(finding));
    for (TargetRun& run : seen_.targets) {
      const auto is_waiting = [&run](const Job& job) { return job.target->name == run.name; };
      if (std::any_of(
              fixed_.begin() + static_cast<std::ptrdiff_t>(std::min(started_, fixed_.size())),
              fixed_.end(), is_waiting)) {
        run.error = "the server stopped answering before the battery was done";
      }
    }
  }

  void work() {
    const OwnTurn turn;
    try {
      while (const auto job = next_job()) {
        if (!carry_out(*job).doubt.empty()) look_for_ending();
      }
    } catch (...) {
      failure_ = std::current_exception();
    }
    --working_;
  }

  void run_side_by_side() {
    working_ = pace_.cases_at_once;
    std::vector<std::thread> threads;
    threads.reserve(pace_.cases_at_once);
    for (unsigned count = 0; count < pace_.cases_at_once; ++count)
      threads.emplace_back([this] { work(); });
    const StatusLine status;
    for (auto shown = Clock::now(); pace_.shows_progress;) {
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
      const OwnTurn turn;
      if (working_ == 0) break;
      if (Clock::now() - shown < status.interval()) continue;
      shown = Clock::now();
      status.show(done_ < fixed_.size() ? text("battery: ", done_, " of ", fixed_.size(), " cases")
                                        : text("generated cases: ", done_ - fixed_.size()));
    }
    status.clear();
    for (std::thread& thread : threads) thread.join();
    if (failure_) std::rethrow_exception(failure_);
  }

  void explain_doubts() {
    seen_.why_skipped = reasons_to_skip(survey_);
    // In part of a run, the cases that would have shown a rule may be what is missing.
    const rules::Subjects shows = survey_.role == Role::server ? rules::kServer : rules::kClient;
    std::erase_if(seen_.why_skipped, [&](const auto& reason) {
      return (!pace_.only_targets.empty() || ending_) &&
             (rules::find_entry(reason.first)->subjects & shows) != 0;
    });
    seen_.why_skipped[""] = "no case reached it";
    for (const auto& [id, reason] : doubted_) {
      seen_.why_skipped[id] = "it seemed to break, but " + reason;
    }
    if (has_stopped_connecting()) seen_.targets.front().error = "the client stopped connecting";
    if (doubts_.empty() || ending_ || plan_.only_stored) return;
    std::size_t count = 0;
    for (const auto& entry : doubts_) count += entry.second;
    const auto most =
        std::ranges::max_element(doubts_, {}, [](auto& entry) { return entry.second; });
    seen_.why_skipped[""] += "; cases ended early, most because " + most->first;
    if (2 * count > fixed_.size() && !has_stopped_connecting()) {
      seen_.targets.front().error =
          "over half of the battery proved nothing, most because " + most->first;
    }
    if (!pace_.shows_progress) return;
    tell(text(counted(count, "case"), " of the battery proved nothing:"));
    for (const auto& [reason, cases] : doubts_)
      tell(text("  in ", counted(cases, "case"), ", ", reason));
  }

  const Survey& survey_;
  const Plan& plan_;
  const Pace& pace_;
  Referee referee_;
  std::vector<std::pair<const RunningTarget*, Battery>> batteries_;
  std::vector<Job> fixed_;
  std::size_t started_ = 0;
  std::uint64_t done_ = 0;
  unsigned working_ = 0;
  std::list<Job> in_progress_;
  std::list<Job> recent_;
  bool ending_ = false;
  bool has_cut_fixed_case_ = false;  // By an interrupt.
  std::size_t absences_ = 0;         // Cases in a row in which the client sent nothing.
  std::exception_ptr failure_;
  std::map<std::string, std::size_t> doubts_;   // How many cases of the battery had each.
  std::map<std::string, std::string> doubted_;  // By id.
  Observations seen_;
};

}  // namespace

Observations run_cases(const Survey& survey, const LinkMaker& make_link, const Plan& plan,
                       const Pace& pace) {
  return Run(survey, make_link, plan, pace).finish();
}

}  // namespace quicvet::check
