#include "fuzz/check/cases/route.h"

#include "props/rules/text.h"

namespace quicvet::check {

Route nearest_route(const Pairing& stacks, const VersionSpec& chosen, unsigned wanted) {
  Route route{.chosen = &chosen, .original = chosen.number};
  const auto profile = stacks.client.profile;
  const bool same_profile = profile && profile == stacks.server.profile;
  // RFC 9368 section 8 lets a client fall back to v1 with a server that says nothing.
  const bool can_negotiate =
      same_profile || (profile == Profile::rfc9368 && chosen.number == kVersion1);
  if (can_negotiate && (wanted & Route::negotiates)) {
    for (const VersionSpec* spec : stacks.client.specs()) {
      if (spec != &chosen) route.original = spec->number;
    }
    if ((wanted & Route::starts_reserved) && stacks.client.starts_reserved) {
      route.original = kReservedVersion;
    }
  }
  for (const VersionSpec* spec : stacks.common_specs()) {
    const bool is_compatible = holds(chosen.compatible_with, spec->number);
    if (same_profile && is_compatible && spec->number != route.original) route.partner = spec;
  }
  const unsigned possible = route.partner ? Route::switches | Route::retry : Route::retry;
  route.flags = static_cast<std::uint8_t>(wanted & possible);
  if (route.original != chosen.number) route.flags |= Route::negotiates;
  if (route.original == kReservedVersion) route.flags |= Route::starts_reserved;
  return route;
}

void Route::lay_out(Layout& layout, const Pairing& stacks, unsigned unwanted) {
  std::uint8_t row = chosen ? index_of(*chosen) : 0;
  std::size_t suite_number = 0;  // Counted from 1.
  while (suite && crypto::kSuites.at(suite_number++) != *suite) continue;
  layout.number(row);
  layout.number(flags);
  layout.number(suite_number, crypto::kSuites.size() + 1);
  if (!layout.is_reading()) return;
  *this = nearest_route(stacks, pick_version(stacks.common_specs(), row), flags & ~unwanted);
  if (suite_number > 0) suite = crypto::kSuites.at(suite_number - 1);
}

EndConfig Route::client() const {
  std::vector<Version> versions{chosen->number};
  // After a VN packet the client must prefer `chosen`, or it would start with the partner.
  const bool partner_first = has(switches) && !has(negotiates);
  if (partner) versions.insert(partner_first ? versions.begin() : versions.end(), partner->number);
  if (has(negotiates) && !has(starts_reserved)) versions.insert(versions.begin(), original);
  return {.versions = versions,
          .original = original,
          .cipher_suite = static_cast<std::uint16_t>(suite.value_or(crypto::Suite{}))};
}

EndConfig Route::server() const {
  std::vector<Version> versions{chosen->number};
  if (partner) versions.insert(has(switches) ? versions.begin() : versions.end(), partner->number);
  EndConfig config = server_of(versions);
  config.send_retry = has(retry);
  return config;
}

std::string Route::describe() const {
  return text(has(negotiates) ? text(original, ", VN, ") : "", chosen->number,
              has(retry) ? ", Retry" : "",
              has(switches) ? text(", switch to ", partner->number) : "",
              suite ? text(", suite ", hex_number(static_cast<std::uint16_t>(*suite))) : "");
}

std::vector<Route> routes_without(const Pairing& stacks, unsigned unwanted) {
  std::vector<Route> routes;
  for (const VersionSpec* spec : stacks.common_specs()) {
    for (unsigned flags = 0; flags < 16; ++flags) {
      const Route route = nearest_route(stacks, *spec, flags);
      if (!(flags & unwanted) && route.flags == flags) routes.push_back(route);
    }
  }
  return routes;
}

std::vector<Route> routes_with_each_suite(const Pairing& stacks) {
  std::vector<Route> routes;
  for (const Route& route : routes_without(stacks, Route::retry | Route::negotiates)) {
    for (const crypto::Suite suite : crypto::kSuites) routes.emplace_back(route).suite = suite;
  }
  return routes;
}

}  // namespace quicvet::check
