// What follows from a survey.
#include "fuzz/check/player/survey.h"

namespace quicvet::check {

Route Survey::fit(Route route) const {
  if (adapters) {
    Route nearest = nearest_route(*adapters, *route.chosen, route.flags);
    nearest.suite = route.suite;
    return nearest;
  }
  Route fitted{.chosen = route.chosen, .original = route.chosen->number};
  bool wants_switch = route.has(Route::switches);
  if (role == Role::client) {
    fitted.original = original;
    if (holds(follows, route.chosen->number)) {
      fitted.flags = Route::negotiates;
    } else if (route.chosen->number != original) {
      fitted.chosen = find_version(original);
      wants_switch = true;
    }
  }
  if (role == Role::client ? route.has(Route::retry) : retries) fitted.flags |= Route::retry;
  if (const auto other = switches.find(fitted.chosen->number);
      wants_switch && other != switches.end()) {
    fitted.flags |= Route::switches;
    fitted.partner = find_version(other->second);
  }
  if (route.suite && std::ranges::count(suites, *route.suite) > 0) fitted.suite = route.suite;
  return fitted;
}

bool Survey::fails(const Route& route) const {
  return failing.contains({route.chosen->number, false}) ||
         failing.contains({route.chosen->number, route.has(Route::switches)});
}

// With a profile in any case, or no route would have a VN packet.
Pairing Survey::pairing() const {
  if (adapters) return *adapters;
  const Capabilities both{.versions = usable, .profile = stack.profile.value_or(Profile::rfc9368)};
  return {both, both};
}

}  // namespace quicvet::check
