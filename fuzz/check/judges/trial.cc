#include "fuzz/check/judges/trial.h"

#include <algorithm>

namespace quicvet::check {

std::vector<Event> Trial::events(Bytes blamed) const {
  constexpr std::ptrdiff_t kMostAround = 60;
  std::vector<Event> all;
  for (const auto& [event, datagram] : steps_) {
    all.emplace_back(event).is_offending =
        !blamed.empty() && std::search(datagram.begin(), datagram.end(), blamed.begin(),
                                       blamed.end()) != datagram.end();
  }
  if (std::ranges::none_of(all, [](const Event& event) { return event.sender.has_value(); }))
    return {};

  // A stack that repeats itself must not fill the report.
  auto mark = std::ranges::find_if(all, &Event::is_offending);
  if (mark == all.end()) mark = all.begin();
  std::vector<Event> shown(mark - std::min(kMostAround, mark - all.begin()),
                           mark + std::min(kMostAround, all.end() - mark));
  if (mark - all.begin() > kMostAround) shown.front() = {"the log has the earlier steps"};
  if (all.end() - mark > kMostAround) shown.back() = {"the log has the later steps"};
  return shown;
}

}  // namespace quicvet::check
