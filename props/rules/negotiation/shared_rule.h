// For the functions that check a rule for a scenario and for a single case alike.
#pragma once

#include <algorithm>
#include <tuple>

#include "props/rules/negotiation/packet_rules.h"

namespace quicvet::rules {

// One entry of the catalogue, under both of its ids.
class SharedRule {
 public:
  SharedRule(std::string_view id, std::string_view scenario_id) noexcept
      : single_(id), scenario_(id, scenario_id) {}

  // The last two come from words().
  template <typename Single, typename Scenario>
  Verdict expect(SeenIn seen_in, bool holds, const Single& single, const Scenario& scenario) const {
    const auto under = [&](const Rule& rule, const auto& parts) {
      return std::apply([&](const auto&... part) { return rule.expect(holds, part...); }, parts);
    };
    return seen_in == SeenIn::scenario ? under(scenario_, scenario) : under(single_, single);
  }

 private:
  Rule single_;
  Rule scenario_;
};

template <typename... Parts>
std::tuple<const Parts&...> words(const Parts&... parts) {
  return {parts...};
}

inline bool lists(std::span<const Version> versions, Version version) {
  return std::ranges::find(versions, version) != versions.end();
}

inline bool lists_all(std::span<const Version> whole, std::span<const Version> part) {
  return std::ranges::all_of(part,
                             [&](Version one) { return is_reserved(one) || lists(whole, one); });
}

}  // namespace quicvet::rules
