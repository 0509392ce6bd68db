// For the functions that check a rule for a scenario and for a single case alike.
#pragma once

#include <algorithm>
#include <tuple>

#include "props/rules/negotiation/packet_rules.h"

namespace quicvet::rules {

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
