#include "fuzz/check/subjects/running/watch.h"

#include "fuzz/check/subjects/running/turns.h"
#include "fuzz/os/process_tree.h"

namespace quicvet::check {
namespace {

// A server may end a connection that has carried no request for long, so each gives way to a new
// one. The two overlap.
constexpr Seconds kLifeOfConnection{2};
constexpr unsigned kMostFailuresToKeep = 3;
constexpr Seconds kLongestSilence{90};

}  // namespace

// True as well if there is none, or if the server has closed it in order.
bool ServerWatch::holds_connection() {
  if (!kept_) return true;
  const Probe::Reply reply = kept_->ping();
  was_refused_ |= kept_->ending().has_value();
  if (reply == Probe::Reply::close) kept_.reset();
  return reply != Probe::Reply::none;
}

bool ServerWatch::seems_well(bool thorough) {
  if (program && program->running().ending()) return false;
  const bool renews = keeps_connection_ && failures_to_keep_ < kMostFailuresToKeep &&
                      (!kept_ || kept_->age() > kLifeOfConnection);
  std::unique_ptr<Probe> fresh;
  if (thorough || renews || !kept_) {
    fresh = std::make_unique<Probe>(make_link_, survey_);
    const bool is_answered = fresh->is_answered();
    was_refused_ |= fresh->ending().has_value();
    if (!is_answered) return false;
  }
  const bool is_fit = renews && fresh->completes() && fresh->ping() == Probe::Reply::acknowledgment;
  if (!holds_connection()) return false;
  if (renews) failures_to_keep_ = is_fit ? 0 : failures_to_keep_ + 1;
  if (renews) kept_ = is_fit ? std::move(fresh) : nullptr;
  return true;
}

// Of the last `interval`. A server that waits for a processor has had only the time that it ran.
Seconds ServerWatch::time_free_to_run(Seconds interval) {
  if (!program) return {};
  const Activity now = activity_of(program->running().process.ids());
  const Seconds used = now.processor_time - std::exchange(processor_time_, now.processor_time);
  if (now.is_held) return {};
  return now.is_runnable ? std::clamp(used, Seconds(), interval) : interval;
}

std::optional<Stop> ServerWatch::examine(Seconds hang_time) {
  constexpr Seconds kBetweenRefusals{0.05};
  Seconds silence{};
  Seconds idleness{};
  const auto stop = [&](Stop::Kind kind, const Ending& ending = {}) {
    is_lost_ = kind == Stop::gone || kind == Stop::silent;
    Stop found{kind, ending, silence};
    if (program && kind != Stop::ended) found.ending.output = program->running().last_output();
    return found;
  };
  time_free_to_run({});
  for (Seconds refusals{};;) {
    if (interrupted()) return std::nullopt;
    if (program && program->running().ending())
      return stop(Stop::ended, *program->running().ending());
    if (idleness >= hang_time) return stop(Stop::hung);
    if (silence >= kLongestSilence) return stop(Stop::silent);
    Probe probe(make_link_, survey_);
    if (probe.is_answered()) break;
    if (probe.ending()) {
      was_refused_ = true;
      if (refusals >= recovery_time_) return stop(Stop::gone, *probe.ending());
      refusals += kBetweenRefusals;
      sleep_for(kBetweenRefusals);
      continue;
    }
    // One that serves its old connections may only be limiting the new ones.
    const bool is_serving = kept_ && holds_connection() && kept_;
    const Seconds interval = least_patience(survey_) * (kept_ && !is_serving ? 2 : 1);
    silence += interval;
    idleness += time_free_to_run(is_serving ? Seconds() : interval);
  }
  if (was_refused_) return stop(Stop::restarted);
  for (int round = 0; round < 2; ++round) {
    if (holds_connection()) return std::nullopt;
  }
  if (program && program->running().ending()) return examine(hang_time);
  return stop(Stop::forgot);
}

std::optional<Stop> ServerWatch::stop_after(Seconds time, Seconds hang_time) {
  sleep_for(std::min(time, recovery_time_));
  return seems_well(true) ? std::nullopt : examine(hang_time);
}

bool ServerWatch::start_afresh() {
  kept_.reset();
  failures_to_keep_ = 0;
  was_refused_ = false;
  if (interrupted() || (!program && is_lost_)) return false;
  if (program) program->start();
  seems_well(false);
  return true;
}

}  // namespace quicvet::check
