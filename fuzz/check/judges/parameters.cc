#include "fuzz/check/judges/parameters.h"

#include <set>

#include "fuzz/check/judges/reactions.h"
#include "props/rules/negotiation/hello_rules.h"

namespace quicvet::check {
namespace {

const Rule kInvalidParameters("stack.parameters-invalid");
const Rule kValidParameters("stack.parameters-valid");
const Rule kRepeatedParameters("stack.parameters-repeated");
const Rule kMalformedInformation("stack.version-information-malformed");
const Rule kInformationRead("stack.version-information-read");
const Rule kIdsAuthenticated("stack.connection-ids-checked");
const Rule kChosenChecked("stack.chosen-version-checked");
const Rule kNegotiationChecked("stack.vn-validated");
const Rule kStrictReading("negotiation.literal-reading");
const Rule kHelloReassembled("stack.hello-reassembled");

constexpr std::uint64_t kMaxUdpPayloadParameter = 0x03;
constexpr std::uint64_t kPreferredAddressParameter = 0x0d;

Demand demand_of_information(Bytes value, Role sender, Profile profile) {
  const auto refusal = [](Demand::Kind kind, const Error& error) {
    return Demand{kind, text(error.field, " ", error.problem), error.code, &kMalformedInformation};
  };
  if (const auto read = wire::parse_version_information(value, Role::server, profile); !read) {
    return refusal(Demand::refuse, read.error());
  }
  const auto strict = wire::parse_version_information(value, sender, Profile::rfc9368);
  if (strict) return {};
  if (profile != Profile::rfc9368) return {Demand::either};
  return refusal(Demand::refuse_in_time, strict.error());
}

Demand demand_of_one(const wire::TransportParameter& parameter, Role sender,
                     std::optional<Profile> profile) {
  const std::uint64_t id = parameter.id.value;
  if (profile && id == version_information_id(*profile)) {
    return demand_of_information(parameter.value, sender, *profile);
  }
  // Any other ID may belong to an extension, but for the reserved ones (RFC 9000 section 18.1).
  if (id > wire::kRetryScidParameter)
    return {is_reserved_parameter(id) ? Demand::accept : Demand::either};
  const Buffer alone = wire::encode(parameter).value();
  if (const auto read = wire::parse_transport_parameters(alone, sender); !read) {
    Demand demand{Demand::refuse_in_time, text(read.error().field, " ", read.error().problem),
                  read.error().code, &kInvalidParameters};
    if (is_malformed_integer({id, to_buffer(parameter.value)})) demand.name = "malformed integer";
    return demand;
  }
  const bool is_beyond_udp =
      id == kMaxUdpPayloadParameter && wire::Reader(parameter.value).varint()->value > 65527;
  return {is_beyond_udp || id == kPreferredAddressParameter ? Demand::either : Demand::accept};
}

// RFC 9368 section 4, for a client that has acted on a VN packet.
Demand demand_after_negotiation(const Route& route,
                                const std::optional<wire::VersionInformation>& sent,
                                Profile profile) {
  const Version attempted = route.chosen->number;
  const auto refusal = [&](std::string why) {
    return Demand{Demand::refuse, std::move(why), version_negotiation_error(profile),
                  &kNegotiationChecked};
  };
  switch (rules::downgrade_in(sent, route.original, attempted)) {
    using enum rules::Downgrade;
    case no_information: return refusal("version_information is missing after a VN packet");
    case empty_list: return refusal("the server's list is empty after a VN packet");
    case lists_original:
      return refusal("the server lists the Original Version, which the client prefers");
    case unseen: break;
  }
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
  return refusal("the server's list would have led to another version");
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
std::optional<Demand> demand_by_preferences(const std::vector<Version>& listed, const Route& route,
                                            Profile profile, const Preferences& preferences) {
  const Version attempted = route.chosen->number;
  Demand refusal{Demand::refuse, "the server lists the Original Version, which the client prefers",
                 version_negotiation_error(profile), &kNegotiationChecked};
  std::optional<Demand> demand;
  for (const Version other : listed) {
    if (other == attempted || is_reserved(other)) continue;
    const bool is_original = other == route.original;
    if (is_original && (profile != Profile::rfc9368 || preferences.contains({other, attempted}))) {
      return refusal;
    }
    if (preferences.contains({other, attempted})) {
      refusal.name = refusal.why = "the server's list would have led to another version";
      return refusal;
    }
    if (is_original) {
      demand = {Demand::should_refuse, "the server lists the Original Version", refusal.code,
                &kStrictReading};
    }
    if (!demand) demand = {Demand::either};
  }
  return demand;
}

}  // namespace

void Demand::raise_to(Demand other) {
  // What a stack may refuse, it may also refuse first.
  const bool open = any_code || other.any_code || other.kind == either ||
                    (rule && other.rule && code != other.code);
  if (other.kind > kind) *this = std::move(other);
  any_code = open;
}

Demand demand_of(Bytes list, Role sender, std::optional<Profile> profile) {
  constexpr auto kCode = ErrorCode::transport_parameter_error;
  // No stack needs room for lists far longer than any in use.
  Demand demand;
  if (list.size() > 512) demand.raise_to({Demand::either});
  std::set<std::uint64_t> ids;
  for (wire::Reader reader(list); !reader.empty();) {
    const auto parameter = wire::parse_transport_parameter(reader);
    if (!parameter) return {Demand::refuse, "the list is cut short", kCode, &kInvalidParameters};
    demand.raise_to(demand_of_one(*parameter, sender, profile));
    if (ids.insert(parameter->id.value).second) continue;
    const bool is_known = parameter->id.value <= wire::kRetryScidParameter;
    demand.raise_to({is_known ? Demand::should_refuse : Demand::either,
                     text("parameter ", hex_number(parameter->id.value), " is repeated"), kCode,
                     &kRepeatedParameters, "repeated parameter"});
  }
  return demand;
}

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
  if (!rules::flaws_of_ids(*seen, *genuine).empty()) {
    // Only an absence has a single code.
    const bool is_absent = !seen->initial_scid || (genuine->original_dcid && !seen->original_dcid);
    demand.raise_to({Demand::refuse, "a connection ID parameter is missing or wrong",
                     ErrorCode::transport_parameter_error, &kIdsAuthenticated,
                     text("connection ID parameter ", is_absent ? "missing" : "wrong"),
                     !is_absent});
  }
  if (!profile) return demand;
  const auto read = seen->version_information(*profile);
  if (!read) {
    // A list without the Chosen Version can have a wrong Chosen Version too.
    demand.any_code = demand.any_code || demand.kind == Demand::refuse_in_time;
    return demand;
  }
  const auto information = read.value_or(std::nullopt);
  if (information && information->chosen != edited.in_use) {
    demand.raise_to(
        profile == Profile::rfc9368
            ? Demand{Demand::refuse, text("the Chosen Version is ", information->chosen),
                     version_negotiation_error(*profile), &kChosenChecked, "wrong Chosen Version"}
            : Demand{Demand::either});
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
  trial.check(demand.rule->expect(code.has_value(), "accepted, though ", demand.why)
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
  const bool rests_on_list = demand.kind == Demand::accept ||
                             (demand.rule && demand.rule->entry.id == kNegotiationChecked.entry.id);
  if (seen && profile && route.has(Route::negotiates) && rests_on_list) {
    if (const auto sent = seen->version_information(*profile).value_or(std::nullopt)) {
      demand = demand_by_preferences(sent->available.to_vector(), route, *profile, preferences)
                   .value_or(demand);
    }
  }
  // An application may close a connection that gives it too little.
  return demand.kind == Demand::accept && lowers_a_limit(edited) ? Demand{Demand::either} : demand;
}

}  // namespace quicvet::check
