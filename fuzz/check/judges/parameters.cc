#include "fuzz/check/judges/parameters.h"

#include "fuzz/check/judges/reactions.h"

namespace quicvet::check {
namespace {

const Rule kValidParameters("stack.parameters-valid");
const Rule kInformationRead("stack.version-information-read");
const Rule kHelloReassembled("stack.hello-reassembled");

Demand refusal_of_other_choice(Profile profile) {
  return judges::downgrade_refusal("the server's list would have led to another version", profile);
}

// RFC 9368 section 4, for a client that has acted on a VN packet.
Demand demand_after_negotiation(const Route& route,
                                const std::optional<wire::VersionInformation>& sent,
                                Profile profile) {
  const Version attempted = route.chosen->number;
  Demand demand = judges::demand_of_downgrade(sent, route.original, attempted, profile, true);
  if (demand.kind != Demand::accept) return demand;
  if (!sent) {
    const bool is_exempt = profile == Profile::rfc9368 && !route.has(Route::switches);
    return {is_exempt ? Demand::accept : Demand::either};
  }
  // Readings differ on a list with a reserved Original Version, and draft -04 does not add the
  // Negotiated Version to the list.
  if (sent->available.contains(route.original)) return {Demand::either};
  if (sent->available.contains(attempted)) return {};
  if (profile != Profile::rfc9368 && sent->chosen == attempted) return {Demand::either};
  if (sent->chosen == attempted) return {};
  return refusal_of_other_choice(profile);
}

// Parameters of extensions are taken to be valid as the real peer sent them.
Buffer without_own_extensions(const EditedList& edited, std::optional<Profile> profile) {
  Buffer list = edited.list;
  wire::Reader reader(edited.genuine);
  while (const auto parameter = wire::parse_transport_parameter(reader)) {
    const std::uint64_t id = parameter->id.value;
    const bool is_information = profile && id == version_information_id(*profile);
    if (id > wire::kRetryScidParameter && id != edited.id && !is_information)
      list = without_parameter(list, id);
  }
  return list;
}

bool lowers_a_limit(const EditedList& edited) {
  const auto seen = wire::parse_transport_parameters(edited.list, edited.sender);
  return !seen || std::ranges::any_of(kOwnLimits, [&](const auto& limit) {
    const auto value = wire::Reader(seen->find(limit.first).value_or(Bytes())).varint();
    return !value || value->value < limit.second;
  });
}

// RFC 9368 section 4, for a client that followed a VN packet and then got a list of other versions.
std::optional<Demand> demand_by_preferences(const wire::VersionInformation& sent,
                                            const Route& route, Profile profile,
                                            const Preferences& preferences) {
  const Version attempted = route.chosen->number;
  std::optional<Demand> demand;
  for (const Version other : sent.available.to_vector()) {
    if (other == attempted || is_reserved(other)) continue;
    const bool is_preferred = preferences.contains({other, attempted});
    if (other == route.original) {
      demand = judges::demand_of_downgrade(sent, other, attempted, profile, is_preferred);
    } else if (is_preferred) {
      demand = refusal_of_other_choice(profile);
    }
    if (!demand) demand = {Demand::either};
    if (demand->kind == Demand::refuse) break;
  }
  return demand;
}

}  // namespace

Demand demand_in_handshake(const EditedList& edited, const Route& route,
                           std::optional<Profile> profile) {
  const Role sender = edited.sender;
  Demand demand = demand_of(without_own_extensions(edited, profile), sender, profile);
  const auto genuine = wire::parse_transport_parameters(edited.genuine, sender);
  const auto seen = wire::parse_transport_parameters(edited.list, sender);
  if (!genuine) return {Demand::either};
  if (!seen) {
    // Leaving a parameter's other flaws aside, a repeated one may also be a wrong one.
    demand.any_code = demand.any_code || demand.kind == Demand::should_refuse;
    return demand;
  }
  for (const auto& flaw : judges::judge_ids(*seen, *genuine)) demand.raise_to(flaw.demand);
  if (!profile) return demand;
  const auto read = seen->version_information(*profile);
  if (!read) {
    // A list without the Chosen Version can have a wrong Chosen Version too.
    demand.any_code = demand.any_code || demand.kind == Demand::refuse_in_time;
    return demand;
  }
  const auto information = read.value_or(std::nullopt);
  if (information && information->chosen != edited.in_use) {
    demand.raise_to(judges::judge_information(*seen, *profile, edited.in_use).demand);
  } else if (sender == Role::server && route.has(Route::negotiates)) {
    demand.raise_to(demand_after_negotiation(route, information, *profile));
  } else if (!information && genuine->find(version_information_id(*profile))) {
    demand.raise_to({Demand::either});  // Both ends MAY complete without it.
  }
  return demand;
}

void judge_reaction(Trial& trial, const Demand& demand, Role sender,
                    std::optional<std::uint64_t> code) {
  if (demand.kind == Demand::either) return;
  if (demand.kind == Demand::accept) {
    trial.expect(kValidParameters, !code, "valid parameters were refused with ",
                 hex_number(code.value_or(0)));
    return;
  }
  trial.check(demand.rule
                  ->expect(code.has_value(), "accepted, though ", demand.why,
                           demand.detail.empty() ? "" : "; ", demand.detail)
                  .in_case(sender, " ", demand.name));
  if (code && !demand.any_code && demand.kind != Demand::should_refuse) {
    judge_close_code(trial, peer_of(sender), demand.code, *code);
  }
}

void judge_reaction(Trial& trial, const Demand& demand, Role sender, const Exchange& exchange) {
  const Role reader = peer_of(sender);
  const EndState& state = exchange.state(reader);
  const auto code = exchange.close_code_of(reader);
  if (code || state.has_completed()) {
    judge_reaction(trial, demand, sender, code);
  } else if (demand.kind == Demand::accept) {
    trial.expect(kHandshakeCompletes, false, "the ", reader, " ", state);
  }
}

bool judge_reassembly(Trial& trial, const Exchange& exchange, bool out_of_order) {
  return trial.check(
      kHelloReassembled
          .expect(exchange.last_crypto(Role::server, PacketType::handshake) != nullptr,
                  "the server did not answer a ClientHello in pieces")
          .in_case(out_of_order ? "hello-out-of-order" : "hello-in-pieces"));
}

void judge_reported_information(Trial& trial, const std::optional<wire::VersionInformation>& sent,
                                const std::optional<ReportedInformation>& seen) {
  const auto same = [&](const char* name, const auto& expected, const auto& reported) {
    trial.check(kInformationRead.expect_equal(name, expected, reported).in_case(name));
  };
  same("present", sent.has_value(), seen.has_value());
  if (!sent || !seen) return;
  same("Chosen Version", sent->chosen, seen->chosen);
  // A parser may leave out reserved versions, which are never selected.
  std::vector<Version> expected = sent->available.to_vector();
  std::vector<Version> listed = seen->available;
  std::erase_if(expected, is_reserved);
  std::erase_if(listed, is_reserved);
  same("Available Versions", expected, listed);
}

Demand demand_of_program(const EditedList& edited, const Route& route,
                         std::optional<Profile> profile, const Preferences& preferences) {
  Demand demand = demand_in_handshake(edited, route, profile);
  const auto seen = wire::parse_transport_parameters(edited.list, edited.sender);
  const bool rests_on_list =
      demand.kind == Demand::accept || demand.rule == &judges::kNegotiationChecked;
  if (seen && profile && route.has(Route::negotiates) && rests_on_list) {
    if (const auto sent = seen->version_information(*profile).value_or(std::nullopt)) {
      demand = demand_by_preferences(*sent, route, *profile, preferences).value_or(demand);
    }
  }
  // An application may close a connection that gives it too little.
  return demand.kind == Demand::accept && lowers_a_limit(edited) ? Demand{Demand::either} : demand;
}

}  // namespace quicvet::check
