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

void read_server(rules::Input& input, const VersionCodes& codes, unsigned deployment,
                 Scenario& scenario) {
  ServerSetup& server = scenario.server;
  const unsigned order = input.u8();
  const unsigned versions = input.u8();
  const unsigned detail = input.u8();
  const unsigned acceptable = nonempty(versions);
  server.acceptable = server.offered = server.fully_deployed = codes.some(acceptable, order);
  if (deployment == 1) {
    const unsigned offered = acceptable & ~detail;
    server.offered = codes.some(offered);
    server.fully_deployed = codes.some(offered & ~(detail >> 4));
    server.convertible = codes.some((versions >> 4) & ~acceptable);
  } else if (deployment == 2 && server.acceptable.size() > 1) {
    const int stage = static_cast<int>((detail >> 2) & 3);
    const int step = std::array{0, 1, -1, 0}[(detail >> 4) & 3];
    scenario.roll_out = {server.acceptable[(detail & 3) % server.acceptable.size()], stage,
                         std::clamp(stage + step, 0, 3)};
  }
}

Step read_step(rules::Input& input, const VersionCodes& codes) {
  const unsigned operation = input.u8();
  const unsigned argument = input.u8();
  return {.kind = static_cast<Step::Kind>((operation & 0x0f) % 11),
          .index = argument >> 3,
          .flaw = static_cast<Step::Flaw>(operation >> 4 < 7 ? operation >> 4 : 0),
          .version = codes.one(argument & 7, 6),
          .versions = codes.some(argument & 0x3f)};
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
  scenario.compatibility = Compatibility::of();
  return scenario;
}

}  // namespace

// The invented versions are only four.
VersionCodes::VersionCodes(VersionTable table, const rules::Input& input)
    : versions_{table[0].number,    table[1].number,
                table[2].number,    table[std::min(input.row(3), table.size() - 1)].number,
                kReservedVersion,   kUnknownVersion,
                kNegotiationVersion} {
  if (input.free_bytes().empty()) return;
  rules::Input free(input.free_bytes());
  versions_[kReservedCode] = {static_cast<std::uint32_t>(free.integer(4) & 0xf0f0f0f0) |
                              0x0a0a0a0a};
  // 0 and the table's versions have codes of their own.
  const Version unknown{static_cast<std::uint32_t>(free.integer(4))};
  const auto is_it = [&](const VersionSpec& row) { return row.number == unknown; };
  if (unknown.value != 0 && std::ranges::none_of(table, is_it)) versions_[kUnknownCode] = unknown;
}

Version VersionCodes::one(unsigned number, unsigned choices) const {
  return versions_.at(number % choices);
}

Versions VersionCodes::some(unsigned mask, unsigned order) const {
  std::array<unsigned, 7> numbers{0, 1, 2, 3, 4, 5, 6};
  for (order %= 24; order > 0; --order)
    std::next_permutation(numbers.begin(), numbers.begin() + kRows);
  Versions versions;
  versions.reserve(numbers.size());
  for (const unsigned number : numbers) {
    if (bit(mask, number)) versions.push_back(versions_[number]);
  }
  return versions;
}

Compatibility VersionCodes::relation(unsigned bits) const {
  Compatibility relation;
  unsigned index = 0;
  for (unsigned from = 0; from < kRows; ++from) {
    for (unsigned to = 0; to < kRows; ++to) {
      if (from != to && bit(bits, index++)) relation.add(versions_[from], versions_[to]);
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
  const VersionCodes codes(scenario.table, input);
  if (bit(flags, 0)) scenario.compatibility = codes.relation(relation);
  scenario.unknown = codes.unknown();
  rules::Input free(input.free_bytes());
  free.bytes(8);
  scenario.trailer = to_buffer(free.rest());

  ClientSetup& client = scenario.client;
  const unsigned order = input.u8();
  const unsigned versions = input.u8();
  client.preferred = codes.some(nonempty(versions), order);
  client.original = codes.one(versions >> 4, 5);
  if (client.original != codes.reserved() && !has(client.preferred, client.original)) {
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
  read_server(input, codes, (modes >> 4) & 3, scenario);
  return scenario;
}

Scenario read_scenario(rules::Input& input) {
  Scenario scenario = read_setup(input);
  const VersionCodes codes(scenario.table, input);
  const unsigned edit = input.u8();
  scenario.edit = {static_cast<Edit::Kind>((edit & 0x0f) < 7 ? edit & 0x0f : 0),
                   codes.one(edit >> 4, 7)};
  while (!input.empty() && scenario.steps.size() < kMaxSteps) {
    scenario.steps.push_back(read_step(input, codes));
  }
  return scenario;
}

Scenario fit_to(Scenario scenario, const StackAbilities& client_abilities,
                const StackAbilities& server_abilities) {
  scenario = with_known_versions(std::move(scenario));
  ClientSetup& client = scenario.client;
  client.profile = client_abilities.profile;
  client.downgrade = negotiation::DowngradePolicy::literal;
  keep_only(client.preferred, client_abilities.versions);
  if (client.preferred.empty()) client.preferred = client_abilities.versions;
  const bool probes =
      client.original == kReservedVersion && client_abilities.can_start_with_reserved;
  if (!probes && !has(client.preferred, client.original)) client.original = client.preferred.at(0);

  ServerSetup& server = scenario.server;
  server.profile = server_abilities.profile;
  server.convertible.clear();
  server.follows_client_order = false;
  for (Versions* versions : {&server.acceptable, &server.offered, &server.fully_deployed}) {
    keep_only(*versions, server_abilities.versions);
  }
  if (server.acceptable.empty()) server.acceptable = server_abilities.versions;
  if (!server_abilities.has_separate_sets || server.offered.empty()) {
    server.offered = server.fully_deployed = server.acceptable;
  }
  if (scenario.roll_out && !(server_abilities.has_separate_sets && server.acceptable.size() > 1 &&
                             has(server.acceptable, scenario.roll_out->version))) {
    scenario.roll_out.reset();
  }
  return scenario;
}

}  // namespace quicvet::simulation
