#include "props/tests/enumeration.h"

#include <set>

#include "props/model/negotiation.h"
#include "props/rules/text.h"
#include "props/simulation/reference_stack.h"
#include "props/simulation/scenario_input.h"

namespace quicvet::simulation {
namespace {

// As VersionCodes::relation() reads them.
constexpr std::array<unsigned, 5> kRelations{
    0b000'000'000'000,  // None.
    0b111'111'111'111,  // All.
    0b100'100'001'001,  // A with B, C with D.
    0b100'110'011'001,  // A with B, B with C, C with D: not transitive.
    0b000'100'010'101,  // A to B and D, B to C, C to D: not symmetric.
};

struct Ending {
  Outcome client;
  Version attempted;
  Version negotiated;
};

std::set<Versions> ordered_subsets(const VersionCodes& codes) {
  std::set<Versions> all;
  for (unsigned mask = 1; mask < 16; ++mask) {
    for (unsigned order = 0; order < 24; ++order) all.insert(codes.some(mask, order));
  }
  return all;
}

std::optional<Version> serve(const negotiation::ServerConfig& config,
                             const negotiation::Client& client) {
  if (!has(config.acceptable, client.chosen())) return std::nullopt;
  negotiation::Server server(config, {.version = client.chosen()});
  const wire::StoredVersionList offer(client.available());
  return server.on_version_information({{client.chosen(), offer.view()}}).value();
}

Result<Version> send_list(negotiation::Client& client, const Versions& listed) {
  const wire::StoredVersionList list(listed);
  return client.on_version_negotiation({.supported = list.view()});
}

Ending negotiate(const negotiation::ClientConfig& config, const negotiation::ServerConfig& first,
                 const negotiation::ServerConfig& later, const Versions& forged) {
  Ending gives_up{{Outcome::State::abandoned}};
  negotiation::Client client(config, {}, {});
  if (!forged.empty()) {
    const auto reaction = send_list(client, forged);
    if (!reaction && reaction.error().action == Action::abandon) return gives_up;
  }
  std::optional<Version> negotiated;
  if (!client.reacted_to_version_negotiation()) {
    negotiated = serve(first, client);
    if (!negotiated && !send_list(client, first.offered)) return gives_up;
  }
  const negotiation::ServerConfig& server = negotiated ? first : later;
  if (!negotiated) negotiated = serve(later, client);
  if (!negotiated || !client.on_initial({.version = *negotiated, .has_crypto = true})) return {};
  const wire::StoredVersionList deployed(server.fully_deployed);
  const auto version = client.on_version_information({{*negotiated, deployed.view()}});
  return {version ? Outcome{Outcome::State::complete, *version}
                  : Outcome{Outcome::State::closed, {}, version.error().code},
          client.chosen(), *negotiated};
}

template <typename Visit>
void for_each_pair_of_ends(std::optional<Profile> profile, negotiation::DowngradePolicy policy,
                           const Visit& visit) {
  const VersionCodes codes(invented_versions());
  const std::set<Versions> lists = ordered_subsets(codes);
  Scenario scenario{.table = invented_versions(),
                    .client = {.profile = profile, .downgrade = policy},
                    .server = {.profile = profile}};
  for (const unsigned relation : kRelations) {
    scenario.compatibility = codes.relation(relation);
    for (const Versions& preferred : lists) {
      scenario.client.preferred = preferred;
      for (const Version original : preferred) {
        scenario.client.original = original;
        const auto client = config_of(scenario.client, scenario.compatibility);
        for (const Versions& acceptable : lists) {
          scenario.server.acceptable = scenario.server.offered = scenario.server.fully_deployed =
              acceptable;
          visit(scenario, client);
        }
      }
    }
  }
}

void count_case(Tally& tally, const Scenario& scenario, const Versions& forged, const Outcome& seen,
                bool violation) {
  ++tally.cases;
  if (!end_alike(predict(scenario, forged), seen)) ++tally.disagreements_with_model;
  if (violation && tally.violations++ == 0) {
    tally.first_violation =
        text("client starts with ", scenario.client.original, " and prefers ",
             scenario.client.preferred, "; server accepts ", scenario.server.acceptable,
             "; forged list ", forged, "; the client ", seen);
  }
}

}  // namespace

Tally enumerate_forgeries(std::optional<Profile> profile, negotiation::DowngradePolicy policy,
                          const ForgedCase& wanted) {
  std::vector<Versions> forgeries;
  for (unsigned mask = 1; mask < 16; ++mask)
    forgeries.push_back(VersionCodes(invented_versions()).some(mask));
  Tally tally;
  for_each_pair_of_ends(
      profile, policy, [&](const Scenario& scenario, const negotiation::ClientConfig& client) {
        const auto server = config_of(scenario.server, scenario.compatibility);
        const Outcome honest = negotiate(client, server, server, {}).client;
        for (const Versions& forged : forgeries) {
          const Outcome seen = negotiate(client, server, server, forged).client;
          const bool downgrade = seen.is_complete() && !end_alike(seen, honest);
          count_case(tally, scenario, forged, seen, downgrade);
          if (!downgrade) continue;
          if (has(server.acceptable, client.original))
            ++tally.violations_where_original_is_accepted;
          tally.found_wanted |=
              wanted == ForgedCase{client.original, client.preferred, server.acceptable, forged};
        }
      });
  return tally;
}

Tally enumerate_roll_outs(negotiation::DowngradePolicy policy) {
  Tally tally;
  for_each_pair_of_ends(
      Profile::rfc9368, policy, [&](Scenario scenario, const negotiation::ClientConfig& client) {
        for (const Version version : scenario.server.acceptable) {
          if (!favourite(client.preferred, at_stage(scenario.server, version, 0).acceptable))
            continue;
          for (const auto& [first, later] : {std::pair{0, 0},
                                             {0, 1},
                                             {1, 0},
                                             {1, 1},
                                             {1, 2},
                                             {2, 1},
                                             {2, 2},
                                             {2, 3},
                                             {3, 2},
                                             {3, 3}}) {
            scenario.roll_out = {version, first, later};
            const Ending ending =
                negotiate(client, config_of(scenario.server_for(0), scenario.compatibility),
                          config_of(scenario.server_for(1), scenario.compatibility), {});
            const bool closes = roll_out_closes(scenario.client, *scenario.roll_out,
                                                ending.attempted, ending.negotiated);
            if (closes) ++tally.expected_closes;
            count_case(tally, scenario, {}, ending.client,
                       closes ? !ending.client.is_closed() : !ending.client.is_complete());
          }
        }
      });
  return tally;
}

}  // namespace quicvet::simulation
