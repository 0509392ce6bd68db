#include "fuzz/check/subjects/running/run.h"

#include <bit>
#include <deque>

#include "fuzz/check/cases/mutation.h"
#include "fuzz/check/cases/sequence.h"
#include "fuzz/check/subjects/running/stops.h"
#include "fuzz/os/error.h"
#include "fuzz/os/terminal.h"

namespace quicvet::check {
namespace {

// After so many cases in a row that could make no connection, or could not be settled when they
// were tried again, more would only take time.
constexpr std::size_t kMostFailures = 8;

// A case that was under way at so many alarms is judged by itself.
constexpr unsigned kMostDisturbances = 8;

struct Judged {
  Job job;
  Ruling ruling;
};

bool is_unsettled(const Ruling& ruling) {
  return ruling.is_unreachable || !ruling.unconfirmed.empty();
}

// Each stage of the battery waits for those before it. Plain handshakes come first, the simplest
// before the others. A server that stops for good takes with it the findings that are still to
// come.
int stage_of(const Survey& survey, const PeerTarget& target, Bytes input) {
  constexpr int kAfterPlainHandshakes = 10;
  if (const auto route = plain_route(survey, target, input))
    return std::popcount(route->flags) + (route->suite ? 1 : 0);
  return kAfterPlainHandshakes + (survey.role == Role::server && target.may_stop_server ? 1 : 0);
}

std::vector<Job> jobs_in(const StoredInput& stored) {
  const auto targets = peer_targets();
  const auto target = std::ranges::find(targets, stored.target, &PeerTarget::name);
  if (target != targets.end()) return {{&*target, stored.bytes, stored.path}};
  const auto cases = decode_sequence(stored.bytes, targets.size());
  if (!cases) throw CannotRun(text(stored.path, " is no input of the target ", kSequenceTarget));
  std::vector<Job> jobs;
  jobs.reserve(cases->size());
  for (const NumberedCase& one : *cases)
    jobs.push_back({&targets[one.target], one.input, stored.path});
  return jobs;
}

// Cases run side by side until the server raises a suspicion. Then all wait while that is looked
// into, and those that it may have spoilt run again.
class Run {
 public:
  Run(const Survey& survey, const LinkMaker& make_link, const Plan& plan, const Pace& pace,
      ServerProgram* program)
      : survey_(survey),
        make_link_(make_link),
        plan_(plan),
        pace_(pace),
        referee_(survey, make_link, plan.known),
        tally_(survey, pace, referee_, plan.known_if_generated),
        watch_(survey, make_link, program, pace.keeps_connection, pace.recovery_time),
        stops_(survey, make_link, plan.known, watch_, tally_) {
    for (const PeerTarget& target : peer_targets()) {
      if (!pace.only_targets.empty() && !pace.only_targets.contains(std::string(target.name)))
        continue;
      Battery battery = target.battery(survey);
      if (battery.empty()) continue;
      if (plan.only_stored) battery.clear();
      tally_.expect(target.name, battery.size());
      fixed_cases_ += battery.size();
      for (const Buffer& input : battery)
        stages_[stage_of(survey, target, input)].push_back({&target, input});
      batteries_.emplace_back(&target, std::move(battery));
    }
  }

  Observations finish() {
    if (is_server() && !watch_.seems_well(true)) recover();
    for (const StoredInput& stored : plan_.stored) replay(stored);
    for (auto& [number, stage] : stages_) {
      if (is_over()) break;
      waiting_.swap(stage);
      run_waiting(cases_at_once_);
      try_again();
    }
    const bool is_battery_done = !interrupted();
    may_generate_ = pace_.generates_cases && !plan_.only_stored;
    run_waiting(cases_at_once_);
    may_generate_ = false;
    try_again();

    stops_.conclude();
    const std::string why = is_server() ? "the server stopped answering before the battery was done"
                                        : "the client stopped connecting";
    for (auto& [number, stage] : stages_) std::ranges::move(stage, std::back_inserter(waiting_));
    std::ranges::move(alone_, std::back_inserter(waiting_));
    for (const Job& job : waiting_) {
      if (job.in_battery && !interrupted()) tally_.fail(job.target->name, why);
    }
    if (absences_ >= kMostFailures) tally_.fail("", why);
    for (const std::string& name : not_sent_) tally_.say("not sent, known crash or hang: " + name);
    Observations seen = tally_.conclude(!is_over());
    seen.is_battery_done = is_battery_done;
    return seen;
  }

 private:
  bool is_server() const { return survey_.role == Role::server; }
  bool is_over() const { return stops_.is_over() || absences_ >= kMostFailures || interrupted(); }

  void replay(const StoredInput& stored) {
    const bool is_sequence = stored.target == kSequenceTarget;
    const std::vector<Job> jobs = jobs_in(stored);
    if (is_sequence) tally_.say(text("sending the cases of ", stored.path, " one by one"));
    for (const Job& job : jobs) {
      if (interrupted()) return;
      if (is_over()) return tally_.fail(stored.target, stored.path + " could not be sent");
      const auto ruling = run_alone(job, is_sequence, &job == &jobs.back());
      if (!ruling && is_sequence) return;
      if (ruling && plan_.only_stored && !ruling->doubt.empty())
        tally_.fail(stored.target, text(stored.path, " proved nothing: ", ruling->doubt));
    }
  }

  Ruling judge(Job& job, const std::function<bool()>& is_called_off, bool is_alone) {
    const auto began = Clock::now();
    job.number = ++started_;
    std::optional<Finding> known;
    const auto is_held_back = [&](const std::string& name) {
      job.name = name;
      if (is_server()) known = stops_.in_place_of(job);
      return known || (is_server() && !is_alone && !job.is_cleared && stops_.is_suspect(job));
    };
    Ruling ruling = referee_.judge(*job.target, job.input,
                                   {!job.stored_as.empty(), is_held_back, is_called_off});
    tally_.add_time(job, (Clock::now() - began) / (is_alone ? 1 : cases_at_once_));
    if (known) {
      not_sent_.insert(known->case_name);
      ruling = {.findings = {*known}};
    } else if (!ruling.is_held_back) {
      stops_.remember(job);
    }
    if (!is_server() && absences_ < kMostFailures && !ruling.case_name.empty())
      absences_ = ruling.is_unreachable ? absences_ + 1 : 0;
    return ruling;
  }

  // So that a server that stops is blamed on the right case. Returns nothing if it does stop.
  std::optional<Ruling> run_alone(Job job, bool only_for_stops = false, bool lingers = true) {
    std::optional<Stop> stop;
    const auto has_stopped = [&](Seconds wait) {
      const Seconds hang_time = stops_.is_suspect(job) ? kBriefHang : Seconds(kSecondsOfAHang);
      if (is_server() && !stop) stop = watch_.stop_after(wait, hang_time);
      return stop.has_value();
    };
    Ruling ruling;
    if (only_for_stops) {
      ruling.first = play_once(survey_, make_link_, *job.target, job.input,
                               {.is_left_out = [&](const std::string& name) {
                                 job.name = name;
                                 return stops_.in_place_of(job).has_value();
                               }});
      stops_.remember(job);
    } else {
      ruling = judge(
          job, [&] { return has_stopped({}); }, true);
    }
    if (!has_stopped(lingers && !job.stored_as.empty() ? kAftermath : Seconds())) {
      if (!only_for_stops) settle({job, ruling});
      return ruling;
    }
    referee_.forget(ruling);
    stops_.handle(*stop, {job}, &ruling.first);
    tally_.add(job, {});
    return std::nullopt;
  }

  void settle(Judged one) {
    if (one.ruling.is_held_back) {
      // Generated cases would do little but stop the server again.
      if (one.job.in_battery) alone_.push_back(std::move(one.job));
    } else if (!is_unsettled(one.ruling)) {
      failed_again_ = 0;
      tally_.add(one.job, one.ruling);
    } else if (one.job.in_battery || doubtful_.size() < kMostFailures) {
      ++failed_again_;
      for (Finding& finding : std::exchange(one.ruling.findings, {})) {
        finding.stored_as = one.job.stored_as;
        finding.in_battery = one.job.in_battery;
        tally_.add(std::move(finding));
      }
      doubtful_.push_back(std::move(one));
    } else {
      one.ruling.unconfirmed.clear();
      one.ruling.is_unreachable = false;
      tally_.add(one.job, one.ruling);
    }
  }

  // Loss and load must not fail a run, so what they may have spoilt gets calmer conditions.
  void try_again() {
    for (const double share : {0.25, 1.0}) {
      if (doubtful_.empty() || is_over() || gives_no_more_tries_) break;
      tally_.say(text("trying ", counted(doubtful_.size(), "case"), " again"));
      if (std::ranges::any_of(doubtful_, [](auto& one) { return one.ruling.is_unreachable; }))
        sleep_for(pace_.recovery_time * share);
      std::vector<Judged> earlier = std::exchange(doubtful_, {});
      for (failed_again_ = 0; !earlier.empty() && failed_again_ < kMostFailures && !is_over();) {
        for (; !earlier.empty() && waiting_.size() < kMostFailures; earlier.pop_back())
          waiting_.push_back(earlier.back().job);
        run_waiting(std::max(cases_at_once_ / 4, 1U));
      }
      std::ranges::move(earlier, std::back_inserter(doubtful_));
    }
    gives_no_more_tries_ |= doubtful_.size() > kMostFailures;
    for (const Judged& one : std::exchange(doubtful_, {})) tally_.add(one.job, one.ruling);
  }

  // A ruling counts once the server has been seen to be well after it. Returns false on an alarm.
  bool keep_watch(bool thorough) {
    if (!is_server()) return true;
    thorough |=
        std::ranges::any_of(unseen_, [](const Judged& one) { return !is_clean(one.ruling); });
    const bool is_due = thorough || Clock::now() - looked_at_ >= pace_.between_looks;
    if (is_looking_ || has_alarm_ || !is_due) return !has_alarm_;
    const std::size_t count = unseen_.size();
    looked_at_ = Clock::now();
    is_looking_ = true;
    has_alarm_ = !watch_.seems_well(thorough);
    is_looking_ = false;
    for (std::size_t index = 0; index < count && !has_alarm_; ++index) {
      settle(std::move(unseen_.front()));
      unseen_.pop_front();
    }
    return !has_alarm_;
  }

  static bool is_clean(const Ruling& ruling) {
    return ruling.doubt.empty() && ruling.first.broken.empty();
  }

  void slow_down(std::string_view why) {
    if (cases_at_once_ <= std::max(pace_.cases_at_once / 8, 1U) || interrupted()) return;
    cases_at_once_ /= 2;
    tally_.say(text(why, "; now ", cases_at_once_, " cases run at once"));
  }

  // A busy machine can keep a client from connecting for a while.
  void wait_for_client() {
    sleep_for(pace_.recovery_time);
    if (interrupted() || !Probe(make_link_, survey_).completes()) return;
    absences_ = 0;
    slow_down("the client did not connect for a while");
  }

  void recover() {
    std::ranges::sort(unseen_, std::greater(), [](const Judged& one) { return one.job.number; });
    std::optional<std::uint64_t> at_fault;
    const auto stop = watch_.examine();
    if (stop) {
      std::vector<Job> suspects;
      for (const Judged& one : unseen_) suspects.push_back(one.job);
      at_fault = stops_.handle(*stop, suspects, nullptr);
    } else {
      slow_down("the server was slow to answer");
    }
    has_alarm_ = false;
    for (Judged& one : std::exchange(unseen_, {})) {
      if (!stop && is_clean(one.ruling)) {
        settle(std::move(one));
        continue;
      }
      referee_.forget(one.ruling);
      if (one.job.number == at_fault) {
        tally_.add(one.job, {});
      } else if (one.job.in_battery) {
        (++one.job.disturbances < kMostDisturbances ? waiting_ : alone_).push_front(one.job);
      }
    }
  }

  bool has_more() const {
    return !is_over() && (!waiting_.empty() || (may_generate_ && Clock::now() < plan_.deadline));
  }

  std::optional<Job> next_job() {
    // More cases would add to the load of a server that is slow, and to the suspects if it is not.
    while (is_looking_ && Clock::now() - looked_at_ > Seconds(0.1) + 2 * survey_.handshake_time)
      sleep_for(Seconds(0.02));
    if (has_alarm_ || failure_ || !has_more()) return std::nullopt;
    if (!waiting_.empty()) {
      Job job = std::move(waiting_.front());
      waiting_.pop_front();
      return job;
    }
    const auto& [target, battery] = batteries_[(fixed_cases_ + generated_) % batteries_.size()];
    return Job{target, case_at(battery, plan_.seed, battery.size() + generated_++), "", false};
  }

  void work() {
    while (auto job = next_job()) {
      Ruling ruling = judge(
          *job, [this] { return !keep_watch(true); }, false);
      if (interrupted()) return waiting_.push_back(*job);
      if (is_server() && !ruling.is_held_back) {
        unseen_.push_back({*job, std::move(ruling)});
        keep_watch(false);
      } else {
        settle({*job, std::move(ruling)});
      }
    }
  }

  void attend() {
    if (pace_.keeps_connection) keep_watch(false);
    show_progress();
  }

  void show_progress() {
    if (!pace_.shows_progress || Clock::now() - shown_at_ < status_.interval()) return;
    shown_at_ = Clock::now();
    const std::uint64_t done = tally_.cases();
    status_.show(may_generate_ ? text("generated cases: ", generated_)
                               : text("battery: ", done, " of ", fixed_cases_, " cases"));
  }

  void run_waiting(unsigned most_at_once) {
    while (has_more()) {
      side_by_side(
          std::min(most_at_once, cases_at_once_), [this] { work(); }, [this] { attend(); },
          failure_);
      if (pace_.shows_progress) status_.clear();
      if (failure_) std::rethrow_exception(failure_);
      if (!keep_watch(true)) recover();
      if (absences_ >= kMostFailures) wait_for_client();
      if (!has_more()) run_those_alone();
    }
  }

  // One attempt shows whether a case stops the server. The rest can go on beside others.
  void run_those_alone() {
    for (; !alone_.empty() && !is_over(); alone_.pop_front()) {
      Job& job = alone_.front();
      job.is_cleared = job.disturbances < kMostDisturbances;
      if (run_alone(job, job.is_cleared) && job.is_cleared) waiting_.push_back(job);
      show_progress();
    }
  }

  const Survey& survey_;
  const LinkMaker& make_link_;
  const Plan& plan_;
  const Pace& pace_;
  Referee referee_;
  Tally tally_;
  ServerWatch watch_;
  Stops stops_;
  StatusLine status_;

  std::vector<std::pair<const PeerTarget*, Battery>> batteries_;
  std::map<int, std::deque<Job>> stages_;
  std::deque<Job> waiting_;
  std::deque<Job> alone_;         // These wait to run by themselves.
  std::deque<Judged> unseen_;     // The server has not been looked at since they ended.
  std::vector<Judged> doubtful_;  // These are to be tried again.
  std::set<std::string> not_sent_;

  unsigned cases_at_once_ = pace_.cases_at_once;
  std::size_t fixed_cases_ = 0;
  std::uint64_t started_ = 0;
  std::uint64_t generated_ = 0;
  std::size_t absences_ = 0;      // Cases in a row in which the client made no connection.
  std::size_t failed_again_ = 0;  // Cases in a row that are still doubtful.
  bool may_generate_ = false;
  bool gives_no_more_tries_ = false;
  bool is_looking_ = false;
  bool has_alarm_ = false;
  Clock::time_point looked_at_;
  Clock::time_point shown_at_ = Clock::now();
  std::exception_ptr failure_;
};

}  // namespace

Observations run_cases(const Survey& survey, const LinkMaker& make_link, const Plan& plan,
                       const Pace& pace, ServerProgram* program) {
  return Run(survey, make_link, plan, pace, program).finish();
}

}  // namespace quicvet::check
