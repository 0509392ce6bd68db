#include "fuzz/tool/campaign/schedule.h"

#include <algorithm>
#include <tuple>

namespace quicvet::tool {
namespace {

// Less is not worth the start of another fuzzer.
constexpr Seconds kShortestTurn(1);
// So that a long run which is stopped early has still seen every target.
constexpr Seconds kLongestTurn(300);

}  // namespace

Schedule::Schedule(std::size_t targets, std::size_t workers, Seconds budget)
    : shares_(targets), turns_(workers), budget_(budget) {}

// What each target will have had in the end, if those that are behind get all the time left.
Seconds Schedule::even_share(Seconds now) const {
  Seconds total{};
  for (const auto& turn : turns_) {
    total += std::max(budget_ - std::max(now, turn ? turn->end : now), Seconds(0));
  }
  std::vector<Seconds> granted;
  for (const Share& share : shares_) {
    if (!share.retired) granted.push_back(share.granted);
  }
  std::ranges::sort(granted);
  double behind = 0;
  for (const Seconds had : granted) {
    if (behind > 0 && had >= total / behind) break;
    total += had;
    ++behind;
  }
  return total / behind;
}

std::optional<Schedule::Turn> Schedule::next(std::size_t worker, Seconds now) {
  if (const auto last = turns_.at(worker)) shares_[last->target].granted += now - last->end;
  turns_[worker].reset();

  const auto share = std::ranges::min_element(shares_, {}, [](const Share& some) {
    return std::tuple(some.retired, some.begun, some.granted);
  });
  const Seconds left = std::max(budget_ - now, Seconds(0));
  const Seconds shortest = std::min(kShortestTurn, budget_ / (2 * shares_.size()));
  if (share == shares_.end() || share->retired || (share->begun && left < shortest)) {
    return std::nullopt;
  }

  Seconds length = even_share(now) - share->granted;
  if (share->begun) length = std::max(length, shortest);
  share->begun = true;
  const auto live = std::ranges::count(shares_, false, &Share::retired);
  if (live > 1 && std::ssize(turns_) % live != 0) length = std::min(length, kLongestTurn);
  const bool all_begun = std::ranges::all_of(shares_, &Share::begun);
  if (length > left || (all_begun && left - length < shortest)) length = left;

  share->granted += length;
  return turns_[worker] = Turn{static_cast<std::size_t>(share - shares_.begin()), now + length};
}

}  // namespace quicvet::tool
