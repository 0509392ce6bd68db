#include "fuzz/check/plays/targets.h"

#include "fuzz/check/cases/datagrams.h"
#include "fuzz/check/plays/play.h"

namespace quicvet::check {
namespace {

// Keeps the first of those that fitting has made the same.
class DistinctCases {
 public:
  void add(Buffer input) {
    if (seen_.insert(input).second) battery.push_back(std::move(input));
  }
  Battery battery;

 private:
  std::set<Buffer> seen_;
};

void set_case(Session& session, const std::string& name, const Route& route) {
  session.route = route;
  session.name_case(name);
  session.trial.set_context(route.describe());
}

// Whether the case is meant for an end of that role.
struct IsFor {
  bool operator()(const Undisturbed& /*nothing*/) const { return true; }
  bool operator()(const InjectedPacket& packet) const { return packet.receiver == role; }
  bool operator()(const CorruptInitial& packet) const { return packet.receiver == role; }
  bool operator()(const ForgedVersionNegotiation& /*packet*/) const { return role == Role::client; }
  bool operator()(const ForgedRetry& /*packet*/) const { return role == Role::client; }
  bool operator()(const EditedServerParameters& /*edit*/) const { return role == Role::client; }
  bool operator()(const EditedClientParameters& /*edit*/) const { return role == Role::server; }
  bool operator()(const Resumption& /*second*/) const { return role == Role::server || is_adapter; }
  bool operator()(const TokenReuse& /*reuse*/) const { return role == Role::server; }
  bool operator()(const ConnectionFault& fault) const {
    return is_adapter && fault.receiver == role;
  }
  bool operator()(const PacketWithTrailer& packet) const {
    return is_adapter && (packet.is_first ? Role::server : packet.receiver) == role;
  }

  Role role;
  bool is_adapter;
};

// Fits the case to the subject, and returns whether it can be played. On a route where nothing
// completes, only the case that says so is.
bool fit_case(const Survey& survey, HandshakeCase& one) {
  one.route = survey.fit(one.route);
  if (auto* const second = std::get_if<Resumption>(&one.disturbance)) {
    *second = {survey.fit(second->route), second->misuses_ticket || !survey.adapters};
    if (survey.fails(second->route)) return false;
  }
  return std::visit(IsFor{survey.role, survey.adapters.has_value()}, one.disturbance) &&
         (!survey.fails(one.route) || std::holds_alternative<Undisturbed>(one.disturbance));
}

Battery handshakes_for(const Survey& survey) {
  const Pairing stacks = survey.pairing();
  DistinctCases cases;
  std::vector<HandshakeCase> battery = handshake_battery(stacks);
  // An adapter's parser is given this one apart from any handshake.
  const ParameterEdit repeated{.appends = true, .parameter = {0x08, {0x40, 100}}};
  battery.push_back({survey.plainest(), EditedClientParameters{repeated}});
  battery.push_back({survey.plainest(), EditedServerParameters{repeated}});
  for (HandshakeCase& one : battery) {
    const ParameterEdit* edit = std::get_if<EditedClientParameters>(&one.disturbance);
    if (!edit) edit = std::get_if<EditedServerParameters>(&one.disturbance);
    const bool is_unclaimed = edit && !survey.stack.profile &&
                              edit->parameter.id == version_information_id(Profile::rfc9368);
    if (!is_unclaimed && fit_case(survey, one)) cases.add(one.encode(stacks));
  }
  return cases.battery;
}

void play_handshake(Session& session, Bytes input) {
  auto one = HandshakeCase::decode(session.survey.pairing(), input);
  if (!one || !fit_case(session.survey, *one)) return;
  set_case(session, name_of(*one), one->route);
  std::visit([&](const auto& what) { play(session, what); }, one->disturbance);
}

Battery key_updates_for(const Survey& survey) {
  DistinctCases cases;
  for (KeyUpdateCase one : key_update_battery(survey.pairing())) {
    one.route = survey.fit(one.route);
    // In place of the turns of two real ends, with each cipher suite.
    if (!one.tested) one = {one.route, survey.role, {{PeerStep::Kind::peer_update}}};
    if (one.tested == survey.role && !survey.fails(one.route))
      cases.add(one.encode(survey.pairing()));
  }
  return cases.battery;
}

void play_key_update(Session& session, Bytes input) {
  KeyUpdateCase one = KeyUpdateCase::decode(session.survey.pairing(), input);
  one.route = session.survey.fit(one.route);
  if (!session.survey.adapters) one.tested = session.subject;
  if (one.steps.empty() || one.tested != session.subject || session.survey.fails(one.route)) return;
  set_case(session, one.name(), one.route);
  play(session, one);
}

// In every version, and with `Flags` too where the subject can.
template <auto CasesOn, std::uint8_t Flags = 0>
Battery battery_for(const Survey& survey) {
  DistinctCases cases;
  for (const std::uint8_t flags : {std::uint8_t{0}, Flags}) {
    for (const Version version : survey.usable) {
      const Route route = survey.fit({.chosen = find_version(version), .flags = flags});
      if (survey.fails(route)) continue;
      for (const auto& one : CasesOn(survey, route)) cases.add(encode_case(one, survey.pairing()));
    }
  }
  return cases.battery;
}

template <typename Case>
void play_case(Session& session, Bytes input) {
  Case one = decode_case<Case>(session.survey.pairing(), input);
  one.route = session.survey.fit(one.route);
  if (session.survey.fails(one.route)) return;
  set_case(session, text(one.name(), "-to-", session.subject), one.route);
  play(session, one);
}

auto frames_for(const Survey& /*any*/, const Route& route) { return frames_battery(route); }
auto deliveries_for(const Survey& /*any*/, const Route& route) { return delivery_battery(route); }

Battery datagrams_for(const Survey& survey) {
  return survey.role == Role::server ? sample_datagrams() : Battery();
}

constexpr std::array<PeerTarget, 8> kPeerTargets{{
    {"handshake", handshakes_for, play_handshake},
    {"key_update", key_updates_for, play_key_update},
    {"frames", battery_for<frames_for>, play_case<FramesCase>},
    {"delivery", battery_for<deliveries_for>, play_case<DeliveryCase>},
    {"datagram", datagrams_for, play_datagram, true},
    {"connection", battery_for<ConnectionCase::battery, Route::switches>, play_case<ConnectionCase>,
     true},
    {"tls", battery_for<TlsCase::battery, Route::switches>, play_case<TlsCase>},
    {"transport", battery_for<TransportCase::battery, Route::switches>, play_case<TransportCase>},
}};

}  // namespace

std::span<const PeerTarget> peer_targets() { return kPeerTargets; }

std::string name_of(const HandshakeCase& one) {
  const auto* const fault = std::get_if<ConnectionFault>(&one.disturbance);
  return fault ? text(ConnectionCase{.kind = fault->kind}.name(), "-to-", fault->receiver)
               : one.name();
}

std::vector<HandshakeCase> connection_faults(const Survey& survey) {
  std::vector<HandshakeCase> battery;
  for (const Route& route : routes_without(survey.pairing(), Route::negotiates | Route::retry)) {
    for (const ConnectionCase& one : ConnectionCase::battery(survey, route)) {
      battery.push_back({one.route, ConnectionFault{one.kind, survey.role, one.variation}});
    }
  }
  return battery;
}

}  // namespace quicvet::check
