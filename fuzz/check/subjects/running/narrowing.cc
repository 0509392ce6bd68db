#include "fuzz/check/subjects/running/narrowing.h"

namespace quicvet::check {
namespace {

constexpr Seconds kTimeToShorten{60};

}  // namespace

// The cause has the jobs up to the one after which the server stopped.
std::optional<Cause> Narrowing::play(const std::vector<Job>& jobs) {
  if (jobs.empty() || !watch_.start_afresh()) return std::nullopt;
  for (auto job = jobs.begin(); job != jobs.end() && !interrupted();) {
    CaseRecord record =
        play_once(survey_, make_link_, *job->target, job->input, {.needs_capture = true});
    const bool is_last = ++job == jobs.end();
    const auto stop = watch_.stop_after(is_last ? kAftermath : Seconds(), kBriefHang);
    if (!stop) continue;
    // A server that drops any connection that is idle for so long has not been harmed.
    if (stop->kind == Stop::forgot && watch_.start_afresh() &&
        watch_.stop_after(record.course.duration + kAftermath, kBriefHang)) {
      return std::nullopt;
    }
    return Cause{*stop, {jobs.begin(), job}, std::move(record)};
  }
  return std::nullopt;
}

// Leaves out ever smaller parts, as delta debugging does.
Cause Narrowing::shorten(Cause cause) {
  const auto deadline = time_after(kTimeToShorten);
  for (auto size = std::ssize(cause.jobs) / 2; size > 0; size /= 2) {
    for (std::ptrdiff_t start = 0; start < std::ssize(cause.jobs) && Clock::now() < deadline;) {
      std::vector<Job> rest = cause.jobs;
      rest.erase(rest.begin() + start, rest.begin() + std::min(start + size, std::ssize(rest)));
      if (auto shorter = play(rest)) {
        cause = std::move(*shorter);
      } else {
        start += size;
      }
    }
  }
  return cause;
}

std::optional<Cause> Narrowing::find_cause(const std::vector<Job>& suspects,
                                           const std::vector<Job>& history) {
  auto cause = play(suspects);
  if (!cause) cause = play(history);
  if (!cause || cause->jobs.size() == 1) return cause;
  if (auto alone = play({cause->jobs.back()})) return alone;
  const Cause shortest = shorten(std::move(*cause));
  // A hang is to be looked at once more.
  return play(shortest.jobs).value_or(shortest);
}

}  // namespace quicvet::check
