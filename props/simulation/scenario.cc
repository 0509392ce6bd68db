#include "props/simulation/scenario.h"

#include <algorithm>

namespace quicvet::simulation {

bool has(const Versions& versions, Version version) {
  return std::find(versions.begin(), versions.end(), version) != versions.end();
}

VersionTable invented_versions() {
  static const auto rows = [] {
    std::array<VersionSpec, 4> made{};
    for (std::uint8_t index = 0; VersionSpec & row : made) {
      row = *find_version(kVersion1);
      row.number = {0xa0U + 0x10U * index};
      row.name = std::string_view("ABCD").substr(index, 1);
      std::rotate(row.type_bits.begin(), row.type_bits.begin() + index, row.type_bits.end());
      row.initial_salt.fill(index);
      row.retry_key.fill(index);
      row.compatible_with = {};
      ++index;
    }
    return made;
  }();
  return rows;
}

Compatibility Compatibility::of(VersionTable table) {
  Compatibility relation;
  for (const VersionSpec& spec : table) {
    for (const Version to : spec.compatible_with) relation.add(spec.number, to);
  }
  return relation;
}

bool Compatibility::allows(Version from, Version to) const {
  return from == to || std::ranges::count(pairs, std::pair(from, to)) > 0;
}

bool ServerSetup::has_equal_sets() const {
  const auto same_as_acceptable = [this](const Versions& versions) {
    return std::is_permutation(versions.begin(), versions.end(), acceptable.begin(),
                               acceptable.end());
  };
  return convertible.empty() && same_as_acceptable(offered) && same_as_acceptable(fully_deployed);
}

ServerSetup at_stage(ServerSetup full, Version version, int stage) {
  if (stage < 1) std::erase(full.acceptable, version);
  if (stage < 2) std::erase(full.offered, version);
  if (stage < 3) std::erase(full.fully_deployed, version);
  return full;
}

ServerSetup Scenario::server_for(std::size_t attempt) const {
  if (!roll_out) return server;
  return at_stage(server, roll_out->version,
                  attempt == 0 ? roll_out->first_stage : roll_out->later_stage);
}

bool Scenario::exchanges_information() const {
  return client.profile == server.profile && client.profile != std::nullopt;
}

bool Scenario::is_benign() const {
  return edit.kind == Edit::Kind::none &&
         std::all_of(steps.begin(), steps.end(), [](const Step& step) { return step.is_benign(); });
}

bool Scenario::rewrites_versions() const {
  return std::any_of(steps.begin(), steps.end(), [](const Step& step) {
    return step.kind >= Step::Kind::rewrite && step.kind <= Step::Kind::rewrite_from_server;
  });
}

Scenario untouched(Scenario scenario) {
  scenario.edit = {};
  scenario.steps.clear();
  return scenario;
}

Scenario with_versions_swapped(Scenario scenario, Version one, Version other) {
  const auto swapped = [&](Version version) {
    if (version == one) return other;
    return version == other ? one : version;
  };
  const auto swap_in = [&](Versions& versions) {
    std::transform(versions.begin(), versions.end(), versions.begin(), swapped);
  };
  for (auto& pair : scenario.compatibility.pairs)
    pair = {swapped(pair.first), swapped(pair.second)};
  scenario.client.original = swapped(scenario.client.original);
  ServerSetup& server = scenario.server;
  for (Versions* versions : {&scenario.client.preferred, &server.acceptable, &server.offered,
                             &server.fully_deployed, &server.convertible}) {
    swap_in(*versions);
  }
  if (scenario.roll_out) scenario.roll_out->version = swapped(scenario.roll_out->version);
  scenario.edit.version = swapped(scenario.edit.version);
  for (Step& step : scenario.steps) {
    step.version = swapped(step.version);
    swap_in(step.versions);
  }
  return scenario;
}

}  // namespace quicvet::simulation
