#include "fuzz/check/subjects/running/targets.h"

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

// Whether the case is meant for an end of that role.
struct IsFor {
  bool operator()(const Undisturbed& /*nothing*/) const { return true; }
  bool operator()(const InjectedPacket& packet) const { return packet.receiver == role; }
  bool operator()(const CorruptInitial& packet) const { return packet.receiver == role; }
  bool operator()(const ForgedVersionNegotiation& /*packet*/) const { return role == Role::client; }
  bool operator()(const ForgedRetry& /*packet*/) const { return role == Role::client; }
  bool operator()(const EditedServerParameters& /*edit*/) const { return role == Role::client; }
  bool operator()(const EditedClientParameters& /*edit*/) const { return role == Role::server; }
  bool operator()(const Resumption& /*second*/) const { return role == Role::server; }
  bool operator()(const TokenReuse& /*reuse*/) const { return role == Role::server; }
  bool operator()(const auto& /*for_adapters*/) const { return false; }

  Role role;
};

// Fits the case to the subject, and returns whether it can be played. On a route where nothing
// completes, only the case that says so is.
bool fit_case(const Survey& survey, HandshakeCase& one) {
  one.route = survey.fit(one.route);
  if (auto* const second = std::get_if<Resumption>(&one.disturbance)) {
    *second = {survey.fit(second->route), true};
    if (survey.fails(second->route)) return false;
  }
  return std::visit(IsFor{survey.role}, one.disturbance) &&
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
  session.name_case(one->name());
  session.trial.set_context(one->route.describe());
  const auto play_it = [&](const auto& what) {
    if constexpr (requires { play(session, one->route, what); }) play(session, one->route, what);
  };
  std::visit(play_it, one->disturbance);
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
  one.tested = session.subject;
  if (one.steps.empty() || session.survey.fails(one.route)) return;
  session.name_case(one.name());
  session.trial.set_context(one.route.describe());
  play(session, one);
}

// In every version, and with `Flags` too where the subject can.
template <typename Case, std::vector<Case> (*CasesOn)(const Route&), std::uint8_t Flags = 0>
Battery battery_for(const Survey& survey) {
  DistinctCases cases;
  for (const std::uint8_t flags : {std::uint8_t{0}, Flags}) {
    for (const Version version : survey.usable) {
      const Route route = survey.fit({.chosen = find_version(version), .flags = flags});
      if (survey.fails(route)) continue;
      for (const Case& one : CasesOn(route)) cases.add(encode_case(one, survey.pairing()));
    }
  }
  return cases.battery;
}

template <typename Case>
void play_case(Session& session, Bytes input) {
  Case one = decode_case<Case>(session.survey.pairing(), input);
  one.route = session.survey.fit(one.route);
  if (session.survey.fails(one.route)) return;
  if constexpr (requires { one.name(); }) {
    session.name_case(text(one.name(), "-to-", session.subject));
  }
  session.trial.set_context(one.route.describe());
  play(session, one);
}

Battery datagrams_for(const Survey& survey) {
  return survey.role == Role::server ? sample_datagrams() : Battery();
}

constexpr std::array<RunningTarget, 8> kRunningTargets{{
    {"handshake", handshakes_for, play_handshake},
    {"key_update", key_updates_for, play_key_update},
    {"frames", battery_for<FramesCase, frames_battery>, play_case<FramesCase>},
    {"delivery", battery_for<DeliveryCase, delivery_battery>, play_case<DeliveryCase>},
    {"datagram", datagrams_for, play_datagram, true},
    {"connection", battery_for<ConnectionCase, connection_battery, Route::switches>,
     play_case<ConnectionCase>, true},
    {"tls", battery_for<TlsCase, tls_battery, Route::switches>, play_case<TlsCase>},
    {"transport", battery_for<TransportCase, transport_battery, Route::switches>,
     play_case<TransportCase>},
}};

}  // namespace

std::span<const RunningTarget> running_targets() { return kRunningTargets; }

}  // namespace quicvet::check
