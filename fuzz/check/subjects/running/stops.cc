#include "fuzz/check/subjects/running/stops.h"

#include "fuzz/check/cases/sequence.h"
#include "fuzz/check/subjects/running/crash_report.h"
#include "fuzz/os/backtrace.h"
#include "fuzz/os/terminal.h"

namespace quicvet::check {
namespace {

constexpr std::size_t kRemembered = 100;
constexpr unsigned kMostFailedSearches = 10;
// The name of such a finding goes on with "-on-" and the full name of a case.
constexpr std::string_view kRestartName = "restart";
// An entry of known findings whose `match` starts so stands for one input.
constexpr std::string_view kInputLabel = "input ";

std::string label_of(Bytes input) { return text(kInputLabel, content_name(input).substr(0, 12)); }

std::string full_name(const Job& job) { return check::full_name(*job.target, job.name); }

bool is_about(const KnownFinding& entry, const Job& job) {
  if (entry.rule != kNoCrashRule && entry.rule != kNoHangRule) return false;
  if (entry.case_name.empty() || entry.case_name == kAnyCase || job.name.empty()) return false;
  // Older files name the case alone, and in the words of their release.
  return entry.case_name.ends_with("-on-" + full_name(job)) ||
         KnownFindings{{entry}}.find(entry.rule, job.name, entry.match);
}

std::string cause_of(const Stop& stop) {
  const std::string traced = traced_cause(stop.ending);
  return traced.empty() ? text(static_cast<int>(stop.kind), stop.ending.how) : traced;
}

Finding describe(const Stop& stop, const std::string& place) {
  const auto named = [&](std::string_view rule, std::string_view name, const std::string& message) {
    const std::string case_name = text(name, "-on-", place);
    return Finding{.rule = std::string(rule),
                   .case_name = case_name,
                   .message = message,
                   .kind = rule == kNoHangRule ? "timeout" : "crash",
                   .signature = case_name};
  };
  const std::string stopped = "the server stopped answering: ";
  switch (stop.kind) {
    case Stop::ended: return crash_finding(stop.ending, Role::server, place);
    case Stop::gone: return named(kNoCrashRule, "crash", stopped + stop.ending.how);
    case Stop::restarted:
    case Stop::forgot:
      return named(kNoCrashRule, kRestartName,
                   "the server lost its other connections and then answered again, as after a "
                   "crash and a restart");
    case Stop::hung:
    case Stop::silent: break;
  }
  return named(kNoHangRule, "hang",
               text(stopped, "it has answered no first flight for ", kSecondsOfAHang, " seconds"));
}

Buffer sequence_of(const std::vector<Job>& jobs) {
  std::vector<NumberedCase> cases;
  cases.reserve(jobs.size());
  for (const Job& job : jobs) {
    cases.push_back({static_cast<std::size_t>(job.target - peer_targets().data()), job.input});
  }
  return encode_sequence(cases);
}

std::string how_to_go_on(const Finding& found) {
  const std::string better = ". With --server quicvet restarts it and goes on. Or else ";
  if (found.target == kSequenceTarget) {
    return better + "start it anew, and a replay of these cases names the one at fault";
  }
  return text(better, "put this in a file for --known, and the case is not sent:\n",
              R"({"format": 1, "findings": [{"rule": ")", found.rule, R"(", "case": ")",
              found.case_name, R"(", "match": ")", label_of(found.input),
              R"(", "reason": "it stops the server"}]})");
}

}  // namespace

Stops::Stops(const Survey& survey, const LinkMaker& make_link, const KnownFindings& known,
             ServerWatch& watch, Tally& tally)
    : known_(known), watch_(watch), tally_(tally), narrowing_(survey, make_link, watch) {
  if (!watch.program) return;
  for (const Ending& crash : std::exchange(watch.program->crashes_in_survey, {})) {
    set_aside({Stop::ended, crash});
  }
}

void Stops::remember(const Job& job) {
  history_.push_back(job);
  if (history_.size() > kRemembered) history_.erase(history_.begin());
}

Finding Stops::finding_of(const Cause& cause) const {
  const std::vector<Job>& jobs = cause.jobs;
  const bool is_one = jobs.size() == 1;
  Finding found = describe(cause.stop, is_one ? full_name(jobs[0]) : std::string(kSequenceTarget));
  found.target = is_one ? jobs[0].target->name : kSequenceTarget;
  found.input = is_one ? jobs[0].input : sequence_of(jobs);
  found.in_battery = std::ranges::all_of(jobs, &Job::in_battery);
  if (!is_one && !jobs.empty()) {
    found.exchange = "These cases came before it, by target and name:\n";
    for (const Job& job : jobs) found.exchange += text(job.target->name, ": ", job.name, "\n");
  }
  found.exchange += text(cause.last.story, "BROKEN ", found.rule, ": ", found.message, "\n");
  found.log = found.exchange;
  if (!cause.stop.ending.output.empty())
    found.log += "The server's last output:\n" + cause.stop.ending.output;
  if (!cause.last.capture.empty()) found.attachments = {{".pcapng", cause.last.capture}};
  if (is_one) found.events = cause.last.events;
  if (!jobs.empty()) found.stored_as = jobs.back().stored_as;
  if (is_one) keep_known_name(found, jobs[0].name, known_);
  return found;
}

bool Stops::is_established(const Cause& cause) const {
  const Finding found = finding_of(cause);
  return reported_names_.contains(found.case_name) ||
         known_.find(found.rule, found.case_name, found.message);
}

void Stops::report(const Cause& cause) {
  Finding found = finding_of(cause);
  const Stop::Kind kind = cause.stop.kind;
  const bool is_first = reported_names_.insert(found.case_name).second;
  if (is_first && kind == Stop::hung)
    found.log += end_with_backtrace(watch_.program->running().process);
  if (!watch_.program && (kind == Stop::gone || kind == Stop::silent))
    found.message += how_to_go_on(found);
  if (is_first) tally_.say(text("found ", found.rule, ": ", found.case_name));
  explained_.insert(cause_of(cause.stop));
  if (cause.jobs.size() == 1) suspect_names_.insert(full_name(cause.jobs[0]));
  if (is_first || !found.stored_as.empty()) tally_.add(std::move(found));
}

void Stops::set_aside(const Stop& stop) {
  // A connection can run into its idle timeout while the server is stalled.
  if (stop.kind == Stop::forgot && stop.silence > Seconds()) return;
  unexplained_.try_emplace(cause_of(stop), Cause{stop, history_});
}

std::optional<std::uint64_t> Stops::handle(const Stop& stop, const std::vector<Job>& suspects,
                                           const CaseRecord* alone) {
  const bool is_lost = !watch_.program && (stop.kind == Stop::gone || stop.kind == Stop::silent);
  std::optional<Cause> cause;
  if (alone) cause = {stop, suspects, *alone};
  if (!is_lost && !(cause && is_established(*cause))) {
    tally_.say("the server has stopped; looking for the cause");
    // A long search is worth it only a few times.
    const bool is_deep = failed_searches_ < 2 && stop.kind != Stop::forgot;
    cause = narrowing_.find_cause(suspects, is_deep ? history_ : std::vector<Job>());
    const bool is_brief = stop.kind != Stop::hung || stop.silence < Seconds(kSecondsOfAHang);
    if (cause && cause->stop.kind == Stop::hung && is_brief && !watch_.examine()) cause.reset();
    if (cause && cause->stop.kind == Stop::silent) cause.reset();
  }
  if (interrupted()) return std::nullopt;
  if (cause) report(*cause);
  if (!cause || cause_of(cause->stop) != cause_of(stop)) set_aside(stop);
  history_.clear();
  const bool is_one = cause && cause->jobs.size() == 1;
  failed_searches_ += is_one ? 0 : 1;
  is_over_ = failed_searches_ >= kMostFailedSearches || !watch_.start_afresh();
  return is_one ? std::optional(cause->jobs[0].number) : std::nullopt;
}

// Only a crash is certain when it does not happen again.
void Stops::conclude() {
  for (const auto& [key, cause] : unexplained_) {
    const Stop& stop = cause.stop;
    if (explained_.contains(key)) continue;
    const std::string_view target =
        cause.jobs.empty() ? std::string_view() : cause.jobs.back().target->name;
    if (stop.kind == Stop::silent) {
      tally_.fail(target, text("the server answered no first flight for ",
                               static_cast<int>(stop.silence.count()),
                               " seconds, and quicvet cannot tell whether it hangs or is starved",
                               watch_.program ? "" : ". With --server it can"));
    } else if (stop.kind == Stop::hung) {
      tally_.fail(target,
                  "the server stopped answering, and the same cases did not stop it again: "
                  "quicvet cannot tell whether it hung or was stalled");
    } else if (stop.kind == Stop::forgot) {
      tally_.fail(target,
                  "the server dropped a connection in use without a word: it may have "
                  "crashed and been restarted. If it limits its connections, lower --parallel");
    } else if (stop.kind == Stop::ended && !stop.ending.is_crash) {
      tally_.fail(target, text("the server ended with ", stop.ending.how,
                               ", and the same cases did not end it again"));
    } else {
      report(cause);
    }
  }
}

bool Stops::is_suspect(const Job& job) const {
  return suspect_names_.contains(full_name(job)) ||
         std::ranges::any_of(known_.entries, [&](auto& entry) { return is_about(entry, job); });
}

std::optional<Finding> Stops::in_place_of(const Job& job) const {
  if (watch_.program) return std::nullopt;
  for (const KnownFinding& entry : known_.entries) {
    // Generated cases of that name are left out too: one of them would stop the server as well.
    const bool is_for_another = job.in_battery && entry.match.starts_with(kInputLabel) &&
                                entry.match != label_of(job.input);
    if (!is_about(entry, job) || is_for_another || entry.case_name.starts_with(kRestartName))
      continue;
    return Finding{std::string(job.target->name), entry.rule, entry.case_name,
                   text("not sent, as it is known to stop the server",
                        entry.match.empty() ? "" : ": ", entry.match),
                   job.input};
  }
  return std::nullopt;
}

}  // namespace quicvet::check
