// The fixed cases of the handshake target.
#include "fuzz/check/cases/handshake.h"

namespace quicvet::check {
namespace {

using Disturbances = std::vector<Disturbance>;

Disturbances first_negotiation_packets() {
  using enum ForgedVersionNegotiation::Flaw;
  Disturbances all;
  for (const auto flaw : {none, empty_list, cut_list, wrong_source_id, wrong_destination_id,
                          lists_original, after_initial}) {
    all.emplace_back(ForgedVersionNegotiation{.flaw = flaw});
    all.emplace_back(ForgedVersionNegotiation{
        .flaw = flaw, .lists_supported = true, .reserved_versions = 20, .unused_bits = 0x15});
  }
  return all;
}

// RFC 9000 section 6.2: they are valid, but for the packets that came before.
Disturbances later_negotiation_packets() {
  return {ForgedVersionNegotiation{.after_detours = true},
          ForgedVersionNegotiation{.lists_supported = true, .after_detours = true}};
}

Disturbances retries() {
  using enum ForgedRetry::Flaw;
  return {
      ForgedRetry{},
      // RFC 9000 section 17.2.5 and RFC 9369 section 4.1 have the client discard these,
      ForgedRetry{.flaw = wrong_tag},
      ForgedRetry{.flaw = no_token},
      ForgedRetry{.flaw = other_version},
      ForgedRetry{.flaw = cut_short},
      ForgedRetry{.flaw = same_id, .token_size = 1, .unused_bits = 15},
      ForgedRetry{.flaw = after_initial, .token_size = 1841},
      // and this one where the route has a Retry of its own.
      ForgedRetry{.after_detours = true, .id_size = 16},
      // The sizes and the unused bits are the server's to choose.
      ForgedRetry{.id_size = 8, .token_size = 257, .unused_bits = 15},
      ForgedRetry{.id_size = 0, .token_size = 1},
      ForgedRetry{.token_size = 1537},
      ForgedRetry{.flaw = other_version, .other_version = 1},
      ForgedRetry{.flaw = after_initial, .tag_covers_server_id = true},
  };
}

Disturbances injected_packets() {
  using enum InjectedPacket::Deviation;
  Disturbances all;
  for (const bool is_handshake : {false, true}) {
    for (const Role receiver : {Role::client, Role::server}) {
      const auto add = [&](InjectedPacket::Deviation deviation, std::uint8_t variation) {
        all.emplace_back(InjectedPacket{receiver, is_handshake, deviation, variation});
      };
      for (const auto deviation : {none, wrong_tag, reserved_bits, no_frames, junk_after,
                                   forgery_before, other_version, other_version_in_header,
                                   original_version, invalid_initial, after_version_negotiation}) {
        add(deviation, 0);
      }
      add(reserved_bits, 1);
      add(junk_after, 0x55);
      add(other_version, 1);
    }
  }
  return all;
}

Disturbances corrupt_initials() {
  return {CorruptInitial{},
          CorruptInitial{.receiver = Role::server},
          CorruptInitial{.in_other_version = true},
          CorruptInitial{.in_other_version = true, .other_version = 1},
          CorruptInitial{.receiver = Role::server, .in_other_version = true},
          CorruptInitial{.in_other_version = true, .after_detours = true}};
}

// Every edit on the plainest route, and those that concern versions and IDs on the others.
std::vector<ParameterEdit> edits_for(const Capabilities& reader, const Route& route, Version in_use,
                                     bool is_plainest) {
  const std::uint64_t information =
      version_information_id(reader.profile.value_or(Profile::rfc9368));
  std::vector<ParameterEdit> edits{{}, {.empty_id = true}, {.splits = true}, {.reverses = true}};
  for (const std::uint64_t id : {wire::kOriginalDcidParameter, wire::kInitialScidParameter,
                                 wire::kRetryScidParameter, information}) {
    edits.push_back({.removes = true, .parameter = {id, {}}});
  }
  edits.push_back(
      {.removes = true, .empty_id = true, .parameter = {wire::kInitialScidParameter, {}}});
  for (const Parameter& parameter : sample_parameters(reader, in_use)) {
    const bool matters_here =
        route.has(Route::retry) ? parameter.value.size() == 8 : parameter.id == information;
    if (is_plainest || matters_here) edits.push_back({.parameter = parameter});
  }
  return edits;
}

void add_edits(std::vector<HandshakeCase>& battery, const Pairing& stacks, Role sender) {
  const bool is_server = sender == Role::server;
  bool is_plainest = true;
  for (const Route& route : routes_without(stacks, is_server ? 0 : Route::negotiates)) {
    if (route.has(Route::negotiates) && route.has(Route::retry)) continue;
    const VersionSpec* in_use =
        is_server && route.has(Route::switches) ? route.partner : route.chosen;
    for (const ParameterEdit& edit :
         edits_for(stacks.of(peer_of(sender)), route, in_use->number, is_plainest)) {
      battery.push_back({route, is_server ? Disturbance(EditedServerParameters{edit})
                                          : Disturbance(EditedClientParameters{edit})});
    }
    is_plainest = false;
  }
}

Disturbances resumptions(const Pairing& stacks) {
  Disturbances all;
  for (const Route& route : routes_without(stacks, Route::negotiates)) {
    all.emplace_back(Resumption{route});
    all.emplace_back(Resumption{route, true});
  }
  return all;
}

// What follows starts like a long header, for a fuzzer to build on.
Disturbances packets_with_trailers() {
  const Buffer trailer = joined({0xe0, 0, 0, 0, 1, 0, 0, 24}, counting(24, 1));
  Disturbances all{PacketWithTrailer{.is_first = true, .trailer = trailer}};
  for (const bool is_handshake : {false, true}) {
    for (const Role receiver : {Role::client, Role::server}) {
      all.emplace_back(PacketWithTrailer{receiver, is_handshake, false, trailer});
    }
  }
  return all;
}

}  // namespace

std::vector<HandshakeCase> handshake_battery(const Pairing& stacks) {
  std::vector<HandshakeCase> battery;
  const auto add = [&](const std::vector<Route>& routes, const Disturbances& disturbances) {
    for (const Route& route : routes) {
      for (const Disturbance& disturbance : disturbances) battery.push_back({route, disturbance});
    }
  };
  const std::vector<Route> every = routes_without(stacks, 0);
  const std::vector<Route> without_vn = routes_without(stacks, Route::negotiates);
  const std::vector<Route> direct = routes_without(stacks, Route::negotiates | Route::retry);
  add(every, {Undisturbed{}});
  add(routes_with_each_suite(stacks), {Undisturbed{}});
  add(routes_without(stacks, Route::switches), first_negotiation_packets());
  add(every, later_negotiation_packets());
  add(without_vn, retries());
  add(direct, injected_packets());
  add(without_vn, corrupt_initials());
  add_edits(battery, stacks, Role::client);
  add_edits(battery, stacks, Role::server);
  add(direct, resumptions(stacks));
  add(without_vn, {TokenReuse{}, TokenReuse{.other_version = 1}});
  add(routes_without(stacks, Route::negotiates | Route::retry | Route::switches),
      packets_with_trailers());
  return battery;
}

}  // namespace quicvet::check
