#include "props/simulation/scenario_input.h"

#include <algorithm>

namespace quicvet::simulation {
namespace {

constexpr unsigned kRows = 4;
constexpr unsigned kAllRows = 0x0f;

unsigned nonempty(unsigned mask) { return (mask & kAllRows) == 0 ? kAllRows : mask & kAllRows; }

std::optional<Profile> profile_from(unsigned bits) {
  if ((bits & 3) == 2) return std::nullopt;
  return (bits & 3) == 1 ? Profile::draft04 : Profile::rfc9368;
}

void read_server(rules::Input& input, const Palette& palette, unsigned deployment,
                 Scenario& scenario) {
  ServerSetup& server = scenario.server;
  const unsigned order = input.u8();
  const unsigned versions = input.u8();
  const unsigned detail = input.u8();
  const unsigned acceptable = nonempty(versions);
  server.acceptable = server.offered = server.fully_deployed = palette.some(acceptable, order);
  if (deployment == 1) {
    const unsigned offered = acceptable & ~detail;
    server.offered = palette.some(offered);
    server.fully_deployed = palette.some(offered & ~(detail >> 4));
    server.convertible = palette.some((versions >> 4) & ~acceptable);
  } else if (deployment == 2 && server.acceptable.size() > 1) {
    const int stage = static_cast<int>((detail >> 2) & 3);
    const int step = std::array{0, 1, -1, 0}[(detail >> 4) & 3];
    scenario.roll_out = {server.acceptable[(detail & 3) % server.acceptable.size()], stage,
                         std::clamp(stage + step, 0, 3)};
  }
}

Step read_step(rules::Input& input, const Palette& palette) {
  const unsigned operation = input.u8();
  const unsigned argument = input.u8();
  return {.kind = static_cast<Step::Kind>((operation & 0x0f) % 11),
          .index = argument >> 3,
          .flaw = static_cast<Step::Flaw>(operation >> 4 < 7 ? operation >> 4 : 0),
          .version = palette.one(argument & 7, 6),
          .versions = palette.some(argument & 0x3f)};
}

void keep_only(Versions& versions, const Versions& allowed) {
  std::erase_if(versions, [&](Version version) { return !has(allowed, version); });
}

// Real versions in place of invented ones.
Scenario with_known_versions(Scenario scenario) {
  const VersionTable table = scenario.table;
  for (std::size_t row = 0; row < kRows; ++row) {
    scenario =
        with_versions_swapped(std::move(scenario), table[row].number, known_versions()[row].number);
  }
  scenario.table = known_versions();
  scenario.compatibility = negotiation::Compatibility::of();
  return scenario;
}

}  // namespace

Version Palette::one(unsigned number, unsigned choices) const {
  number %= choices;
  if (number < kRows) return table_[number].number;
  return std::array{kReservedVersion, kUnknownVersion, kNegotiationVersion}.at(number - kRows);
}

Versions Palette::some(unsigned mask, unsigned order) const {
  std::array<unsigned, 7> numbers{0, 1, 2, 3, 4, 5, 6};
  for (order %= 24; order > 0; --order)
    std::next_permutation(numbers.begin(), numbers.begin() + kRows);
  Versions versions;
  versions.reserve(numbers.size());
  for (const unsigned number : numbers) {
    if (bit(mask, number)) versions.push_back(one(number, numbers.size()));
  }
  return versions;
}

negotiation::Compatibility Palette::relation(unsigned bits) const {
  negotiation::Compatibility relation;
  unsigned index = 0;
  for (unsigned from = 0; from < kRows; ++from) {
    for (unsigned to = 0; to < kRows; ++to) {
      if (from != to && bit(bits, index++)) relation.add(table_[from].number, table_[to].number);
    }
  }
  return relation;
}

Scenario read_setup(rules::Input& input) {
  Scenario scenario;
  const unsigned flags = input.u8();
  const unsigned modes = input.u8();
  const unsigned relation = input.u16();
  if (bit(flags, 0)) scenario.table = invented_versions();
  const Palette palette(scenario.table);
  if (bit(flags, 0)) scenario.compatibility = palette.relation(relation);

  ClientSetup& client = scenario.client;
  const unsigned order = input.u8();
  const unsigned versions = input.u8();
  client.preferred = palette.some(nonempty(versions), order);
  client.original = palette.one(versions >> 4, 5);
  if (client.original != kReservedVersion && !has(client.preferred, client.original)) {
    client.preferred.push_back(client.original);
  }
  client.profile = profile_from(modes);
  if (bit(flags, 1)) client.downgrade = negotiation::DowngradePolicy::literal;
  client.splits_hello = bit(flags, 2);
  client.sends_early_data = bit(flags, 3);
  client.renews_ids = bit(flags, 4);

  scenario.server.sends_retry = bit(flags, 5);
  scenario.server.follows_client_order = bit(flags, 6);
  scenario.server.profile = profile_from(modes >> 2);
  read_server(input, palette, (modes >> 4) & 3, scenario);
  return scenario;
}

Scenario read_scenario(rules::Input& input) {
  Scenario scenario = read_setup(input);
  const Palette palette(scenario.table);
  const unsigned edit = input.u8();
  scenario.edit = {static_cast<Edit::Kind>((edit & 0x0f) < 7 ? edit & 0x0f : 0),
                   palette.one(edit >> 4, 7)};
  while (!input.empty() && scenario.steps.size() < kMaxSteps) {
    scenario.steps.push_back(read_step(input, palette));
  }
  return scenario;
}

Scenario fit_to(Scenario scenario, const Traits& client_traits, const Traits& server_traits) {
  scenario = with_known_versions(std::move(scenario));
  ClientSetup& client = scenario.client;
  client.profile = client_traits.profile;
  client.downgrade = negotiation::DowngradePolicy::literal;
  keep_only(client.preferred, client_traits.versions);
  if (client.preferred.empty()) client.preferred = client_traits.versions;
  const bool probes = client.original == kReservedVersion && client_traits.can_start_with_reserved;
  if (!probes && !has(client.preferred, client.original)) client.original = client.preferred.at(0);

  ServerSetup& server = scenario.server;
  server.profile = server_traits.profile;
  server.convertible.clear();
  server.follows_client_order = false;
  for (Versions* versions : {&server.acceptable, &server.offered, &server.fully_deployed}) {
    keep_only(*versions, server_traits.versions);
  }
  if (server.acceptable.empty()) server.acceptable = server_traits.versions;
  if (!server_traits.has_separate_sets || server.offered.empty()) {
    server.offered = server.fully_deployed = server.acceptable;
  }
  if (scenario.roll_out && !(server_traits.has_separate_sets && server.acceptable.size() > 1 &&
                             has(server.acceptable, scenario.roll_out->version))) {
    scenario.roll_out.reset();
  }
  return scenario;
}

}  // namespace quicvet::simulation
