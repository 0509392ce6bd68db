#include "fuzz/check/subjects/running/referee.h"

#include "fuzz/check/subjects/running/crash_report.h"
#include "fuzz/check/subjects/running/job.h"
#include "fuzz/check/subjects/running/probe.h"
#include "fuzz/os/process.h"

namespace quicvet::check {
namespace {

// A control lasts this much longer than its case, so that it cannot just beat the same timer.
constexpr double kMargin = 1.1;

// Under this, the subject has not been seen to ignore anything.
constexpr Seconds kLeastSilence{0.4};

// A subject that has left, closed or fallen silent may have done so on a timer of its own.
bool may_be_timer(const Course& course) {
  return !course.is_open && (course.is_slow || course.has_left);
}

bool clears(const Course& control, const Course& of_case) {
  if (control.went_well) return true;
  // A client may leave as soon as it has connected, which in the case it never did.
  const double share = control.duration / of_case.duration;
  const bool is_same_timer = of_case.is_slow && share > 0.75 && share < 1.25;
  return control.has_left && control.has_completed && !of_case.has_completed && !is_same_timer;
}

std::string id_of(const Verdict& verdict) { return std::string(verdict.rule().entry.id); }

}  // namespace

// The attempts and controls of one case.
class Referee::Hearing {
 public:
  Hearing(const Referee& referee, const PeerTarget& target, Bytes input, const Terms& terms)
      : referee_(referee), target_(target), input_(input), terms_(terms) {}

  CaseRecord play(const Playing& how) {
    CaseRecord record = play_once(referee_.survey_, referee_.make_link_, target_, input_, how);
    if (referee_.survey_.role == Role::client && record.route) judge_survival(record);
    return record;
  }

  std::string_view target_name() const { return target_.name; }
  bool is_called_off() const {
    return interrupted() || (terms_.is_called_off && terms_.is_called_off());
  }

  // Returns the rules that stand.
  std::vector<BrokenRule> confirm(std::vector<BrokenRule> broken) {
    broken_ = std::move(broken);
    latest_ = ruling.first.course;
    fell_silent_ = latest_.silence > kLeastSilence;
    for (const int patience : {2, 3}) {
      run_control();
      repeat(patience);
    }
    if (latest_.has_left && (latest_.is_slow || latest_.has_completed)) run_control();
    return broken_;
  }

  Finding with_evidence(Finding finding, const CaseRecord& record,
                        const std::string& last_line) const {
    finding.target = target_.name;
    finding.input = to_buffer(input_);
    finding.exchange = record.story + last_line;
    finding.log = finding.exchange + (record.ending ? record.ending->output : "");
    finding.attachments = {{".pcapng", record.capture}};
    if (finding.events.empty()) finding.events = record.events;
    return finding;
  }

  Ruling ruling;
  std::optional<FailedRoute> root;  // What it follows.

 private:
  // A crash is certain, so it needs neither a control nor a repeat.
  void judge_survival(CaseRecord& record) {
    ++record.checks[std::string(kNoCrashRule)];
    if (!record.ending || !record.ending->is_crash || !ruling.findings.empty()) return;
    Finding crash =
        crash_finding(*record.ending, Role::client, full_name(target_, record.case_name));
    crash.message = text(record.route->describe(), ": ", crash.message);
    keep_known_name(crash, record.case_name, referee_.known_);
    const std::string line = text("BROKEN ", crash.rule, ": ", crash.message, "\n");
    ruling.findings.push_back(with_evidence(std::move(crash), record, line));
  }

  bool may_try_again() { return spare_attempts_-- > 0; }

  // Sets aside the rules that `is_affected` picks.
  void doubt(const std::string& reason, bool is_explained, bool (*is_affected)(const BrokenRule&)) {
    ruling.doubt = reason;
    for (const BrokenRule& one : broken_) {
      if (!is_affected(one)) continue;
      ruling.doubted.insert(id_of(one.verdict));
      if (!is_explained) ruling.unconfirmed.push_back(one.verdict);
    }
    std::erase_if(broken_, is_affected);
  }

  // Whether all that the case has shown is that the subject left, as it does in `other` too,
  // once it has connected or after some time.
  bool only_leaves(const Course& other) const {
    const bool has_reason = other.has_completed || other.is_slow;
    return ruling.first.course.has_left && !fell_silent_ && other.has_left && has_reason;
  }

  void run_control() {
    const auto needs_control = [](const BrokenRule& one) { return one.needs_control; };
    while (std::ranges::any_of(broken_, needs_control)) {
      if (is_called_off()) return broken_.clear();
      const CaseRecord control =
          play({.is_control = true,
                .least_duration = may_be_timer(latest_) ? kMargin * latest_.duration : Seconds()});
      if (clears(control.course, latest_)) return;
      if (may_try_again()) continue;
      const std::string why = control.doubt             ? ": " + control.doubt->reason
                              : control.course.has_left ? ": the client left by itself"
                                                        : "";
      doubt("its control failed too" + why, only_leaves(control.course), needs_control);
    }
  }

  void repeat(int patience) {
    while (!broken_.empty()) {
      if (is_called_off()) return broken_.clear();
      const CaseRecord again = play({.patience = patience});
      const auto is_missing = [&](const BrokenRule& one) {
        return std::ranges::none_of(again.broken, [&](const BrokenRule& other) {
          return referee_.key_of(other.verdict) == referee_.key_of(one.verdict);
        });
      };
      if (!again.doubt || std::ranges::none_of(broken_, is_missing)) {
        std::erase_if(broken_, is_missing);
        // One that has been silent for all of the least patience has not just run out of time.
        if (!again.course.has_left || again.course.silence < Session::kPatience)
          latest_ = again.course;
        fell_silent_ |= again.course.silence > kLeastSilence;
        return;
      }
      // Only silence calls for patience, and a client may not stay for longer pauses.
      if (again.course.has_left && !fell_silent_) patience = 1;
      if (may_try_again()) continue;
      doubt("it could not be repeated: " + again.doubt->reason, only_leaves(again.course),
            [](const BrokenRule& /*any*/) { return true; });
    }
  }

  const Referee& referee_;
  const PeerTarget& target_;
  Bytes input_;
  const Terms& terms_;
  std::vector<BrokenRule> broken_;
  Course latest_;
  bool fell_silent_ = false;
  int spare_attempts_ = 2;  // For what loss and load spoil.
};

std::string Referee::key_of(const std::string& id, const std::string& case_name,
                            const std::string& message) const {
  return text(id, " ", case_name, " ", known_.find(id, case_name, message));
}

std::string Referee::key_of(const Verdict& verdict) const {
  return key_of(id_of(verdict), verdict.case_name(), verdict.message());
}

std::optional<Referee::FailedRoute> Referee::failure_within(
    const std::optional<Route>& route) const {
  for (const FailedRoute& failed : failed_routes_) {
    const Route& part = failed.route;
    if (route && part.chosen == route->chosen && (part.flags & ~route->flags) == 0 &&
        (!part.suite || part.suite == route->suite)) {
      return failed;
    }
  }
  return std::nullopt;
}

Finding Referee::finding_of(const BrokenRule& broken, const Hearing& hearing, bool is_plain) {
  const Verdict& verdict = broken.verdict;
  const CaseRecord& first = hearing.ruling.first;
  Finding found{
      .rule = id_of(verdict), .case_name = verdict.case_name(), .message = verdict.message()};
  if (!hearing.root && is_plain && first.route &&
      (broken.needs_control || is_about_keys(verdict))) {
    found.signature = text(found.rule, " ", first.route->describe());
    failed_routes_.push_back({*first.route, found.rule, found.signature});
  } else if (hearing.root) {
    found.signature = hearing.root->signature;
    found.follows = hearing.root->rule;
  } else if (hearing.target_name() == "connection") {
    found.signature = text(verdict.rule().id, " ", verdict.case_name());
  }
  const std::string line = text("BROKEN ", found.rule, ": ", found.message, "\n");
  found.events = broken.events;
  return hearing.with_evidence(found, first, broken.needs_control ? "" : line);
}

Ruling Referee::judge(const PeerTarget& target, Bytes input, const Terms& terms) {
  Hearing hearing(*this, target, input, terms);
  Ruling& ruling = hearing.ruling;
  CaseRecord& first = ruling.first;
  first = hearing.play({.is_left_out = [&](const std::string& name) {
    return ruling.is_held_back = terms.is_held_back && terms.is_held_back(name);
  }});
  if (first.doubt && first.doubt->may_be_chance && first.broken.empty() &&
      ruling.findings.empty() && !hearing.is_called_off()) {
    first = hearing.play({.patience = 2});
  }
  ruling.case_name = first.case_name;
  if (ruling.is_held_back) return std::move(ruling);
  ruling.checks = first.checks;
  if (first.doubt) ruling.doubt = first.doubt->reason;
  ruling.is_left_out = first.doubt && first.doubt->is_left_out;

  const bool is_plain = plain_route(survey_, target, input).has_value();
  hearing.root = failure_within(first.route);
  ruling.is_explained = hearing.root || !ruling.findings.empty();
  const bool is_follower = hearing.root.has_value();
  const auto is_new = [&](const BrokenRule& one) {
    const std::string key = key_of(one.verdict);
    // Each route that fails must become known, though the finding reads like another's.
    const bool may_be_root = is_plain && (one.needs_control || is_about_keys(one.verdict));
    return terms.even_if_shown || may_be_root ||
           !(shown_.contains({key, false}) || shown_.contains({key, is_follower}));
  };
  std::set<std::string> keys;
  std::vector<BrokenRule> broken;
  std::ranges::copy_if(first.broken, std::back_inserter(broken), [&](const BrokenRule& one) {
    return keys.insert(key_of(one.verdict)).second && is_new(one);
  });

  for (const BrokenRule& one : hearing.confirm(std::move(broken))) {
    if (!is_new(one)) continue;
    shown_.insert({key_of(one.verdict), is_follower});
    ruling.findings.push_back(finding_of(one, hearing, is_plain));
  }
  for (const std::string& id : ruling.doubted) ruling.checks.erase(id);
  if (ruling.is_explained) ruling.unconfirmed.clear();
  if (!ruling.doubt.empty() && !ruling.is_explained && !ruling.is_left_out &&
      !first.course.has_completed) {
    ruling.is_unreachable = (survey_.role == Role::client && !first.route) ||
                            (!hearing.is_called_off() && !Probe(make_link_, survey_).completes());
  }
  return std::move(ruling);
}

void Referee::forget(const Ruling& ruling) {
  for (const Finding& found : ruling.findings) {
    shown_.erase({key_of(found.rule, found.case_name, found.message), !found.follows.empty()});
    std::erase_if(failed_routes_, [&](const FailedRoute& one) {
      return found.follows.empty() && one.signature == found.signature;
    });
  }
}

bool Referee::is_covered(const Verdict& verdict) const {
  return shown_.contains({key_of(verdict), false}) ||
         known_.find(id_of(verdict), verdict.case_name(), verdict.message());
}

}  // namespace quicvet::check
