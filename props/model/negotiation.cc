#include "props/model/negotiation.h"

#include "props/model/parameters.h"

namespace quicvet::simulation {
namespace {

Outcome completes_in(Version version) { return {Outcome::State::complete, version}; }

}  // namespace

std::optional<Version> favourite(const Versions& preferred, const Versions& listed) {
  for (const Version version : preferred) {
    if (version.value != 0 && !model::is_reserved_version(version.value) && has(listed, version))
      return version;
  }
  return std::nullopt;
}

ErrorCode negotiation_code(std::optional<Profile> profile) {
  return ErrorCode{model::version_negotiation_error(profile == Profile::draft04)};
}

Versions offer_of(const Scenario& scenario, Version chosen) {
  Versions offer = scenario.client.preferred;
  std::erase_if(offer,
                [&](Version version) { return !scenario.compatibility.allows(chosen, version); });
  if (!has(offer, chosen)) offer.push_back(chosen);
  return offer;
}

std::optional<Version> pick_of(const Scenario& scenario, const ServerSetup& server, Version chosen,
                               const Versions& offer) {
  if (!favourite({chosen}, server.acceptable) && !favourite({chosen}, server.convertible))
    return std::nullopt;
  Versions usable = offer;
  std::erase_if(usable,
                [&](Version version) { return !scenario.compatibility.allows(chosen, version); });
  const auto pick = server.follows_client_order ? favourite(usable, server.acceptable)
                                                : favourite(server.acceptable, usable);
  return pick ? pick : favourite({chosen}, server.acceptable);
}

std::optional<Information> split_information(Bytes value) {
  if (value.empty() || value.size() % 4 != 0) return std::nullopt;
  Versions all(value.size() / 4);
  for (std::size_t index = 0; index < value.size(); ++index) {
    all[index / 4].value = all[index / 4].value * 256 + value[index];
  }
  return Information{all.front(), {all.begin() + 1, all.end()}};
}

std::vector<ErrorCode> objections_to(Bytes value, Version in_use, std::optional<Profile> profile) {
  const auto information = split_information(value);
  const bool draft = profile == Profile::draft04;
  const model::Code malformed = model::judge_version_information(value, true, draft);
  std::vector<ErrorCode> codes;
  if (malformed != model::kFine) codes.push_back(ErrorCode{malformed});
  if (!draft && information && information->chosen != in_use)
    codes.push_back(negotiation_code(profile));
  return codes;
}

Objection client_objection(const Scenario& scenario, bool reacted, Version attempted,
                           Version in_use, const std::optional<Information>& heard) {
  const ClientSetup& client = scenario.client;
  const bool draft = client.profile == Profile::draft04;
  if (!heard && !reacted) return Objection::none;
  if (!heard && (draft || attempted.value != 1)) return Objection::missing;
  const Version chosen = heard ? heard->chosen : attempted;
  if (!favourite({chosen}, offer_of(scenario, attempted))) return Objection::not_offered;
  if (!draft && chosen != in_use) return Objection::not_in_use;
  if (!reacted) return Objection::none;
  // As if a VN packet had listed these.
  Versions listed = heard ? heard->available : Versions{attempted};
  if (listed.empty()) return Objection::empty_list;
  if (!draft) listed.push_back(chosen);
  const bool strict = draft || client.downgrade == negotiation::DowngradePolicy::strict;
  if (strict && favourite({client.original}, listed)) return Objection::lists_original;
  return favourite(client.preferred, listed) == attempted ? Objection::none
                                                          : Objection::other_choice;
}

Outcome client_verdict(const Scenario& scenario, bool reacted, Version attempted, Version in_use,
                       const std::optional<Information>& heard) {
  if (client_objection(scenario, reacted, attempted, in_use, heard) == Objection::none) {
    return completes_in(heard ? heard->chosen : in_use);
  }
  return {Outcome::State::closed, {}, negotiation_code(scenario.client.profile)};
}

Outcome predict(const Scenario& scenario, const Versions& forged) {
  const ClientSetup& client = scenario.client;
  const auto pick = [&](const ServerSetup& server, Version chosen) {
    return pick_of(scenario, server, chosen,
                   scenario.exchanges_information() ? offer_of(scenario, chosen) : Versions());
  };
  const auto finish = [&](const ServerSetup& server, Version attempted, Version negotiated) {
    std::optional<Information> heard;
    if (scenario.exchanges_information()) heard = {negotiated, server.fully_deployed};
    return client_verdict(scenario, attempted != client.original, attempted, negotiated, heard);
  };

  const ServerSetup first = scenario.server_for(0);
  Versions listed = first.offered;
  if (!forged.empty() && !has(forged, client.original)) {
    listed = forged;
  } else if (const auto negotiated = pick(first, client.original)) {
    return finish(first, client.original, *negotiated);
  }
  if (listed.empty() || has(listed, client.original)) return {};
  const auto attempted = favourite(client.preferred, listed);
  if (!attempted || client.profile == std::nullopt) return {Outcome::State::abandoned};
  const ServerSetup later = scenario.server_for(1);
  const auto negotiated = pick(later, *attempted);
  // The client ignores a second VN packet, and waits in vain.
  return negotiated ? finish(later, *attempted, *negotiated) : Outcome{};
}

bool roll_out_closes(const ClientSetup& client, const RollOut& roll_out, Version attempted,
                     Version negotiated) {
  if (attempted == client.original || attempted == negotiated) return false;
  // Away from the new version, which the server's list does not show yet.
  if (attempted == roll_out.version) return roll_out.later_stage < 3;
  // To the new version, which the VN packet did not show.
  if (negotiated != roll_out.version || roll_out.first_stage >= 2) return false;
  const bool strict = client.downgrade == negotiation::DowngradePolicy::strict;
  return favourite(client.preferred, {attempted, negotiated}) == negotiated ||
         (strict && negotiated == client.original);
}

}  // namespace quicvet::simulation
