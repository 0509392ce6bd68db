#include "fuzz/check/subjects/adapter/target.h"

#include "fuzz/check/cases/negotiation.h"
#include "fuzz/check/plays/rows.h"
#include "fuzz/check/plays/targets.h"
#include "fuzz/check/subjects/adapter/functions.h"
#include "fuzz/check/subjects/ends/play.h"

namespace quicvet::check {
namespace {

template <typename Case, typename... Context>
Battery encoded(const std::vector<Case>& cases, const Context&... context) {
  Battery battery;
  for (const Case& one : cases) battery.push_back(one.encode(context...));
  return battery;
}

bool can_connect(const AdapterPair& adapters) { return adapters.can_connect(); }
Battery datagram_battery(const Pairing& /*stacks*/) { return sample_datagrams(); }
std::string datagram_name(const Pairing& /*stacks*/, Bytes input) {
  return name_of_datagram(input);
}

const PeerTarget& peer_target(std::string_view name) {
  return *std::ranges::find(peer_targets(), name, &PeerTarget::name);
}

// The input names no end, or the target passes over the one that it is not for.
void play_against_each(const AdapterPair& adapters, std::string_view target, Bytes input,
                       Trial& trial) {
  for (const Role role : {Role::client, Role::server}) {
    play_against(adapters, role, trial,
                 [&](Session& session) { peer_target(target).play(session, input); });
  }
}

Battery handshakes_for(const Pairing& stacks) {
  std::vector<HandshakeCase> cases = handshake_battery(stacks);
  for (const Role role : {Role::client, Role::server}) {
    std::ranges::copy(connection_faults(survey_of(stacks, role)), std::back_inserter(cases));
  }
  return encoded(cases, stacks);
}

constexpr std::string_view kFrames = "frames";
constexpr std::string_view kDelivery = "delivery";
constexpr std::string_view kTls = "tls";
constexpr std::string_view kTransport = "transport";

// A target of running servers and clients, with the same inputs.
template <typename Case, const std::string_view& Name>
constexpr Target with_peer() {
  const auto battery = [](const Pairing& stacks) {
    Battery cases = peer_target(Name).battery(survey_of(stacks, Role::client));
    for (Buffer& input : peer_target(Name).battery(survey_of(stacks, Role::server))) {
      if (std::ranges::count(cases, input) == 0) cases.push_back(std::move(input));
    }
    return cases;
  };
  return {Name,
          can_connect,
          battery,
          [](const Pairing& stacks, Bytes input) {
            return as_case_name(decode_case<Case>(stacks, input).name());
          },
          [](const AdapterPair& adapters, Bytes input, Trial& trial) {
            play_against_each(adapters, Name, input, trial);
          },
          true};
}

// clang-format off
constexpr std::array<Target, 12> kTargets{{
  {"header",
   [](const AdapterPair& adapters) { return adapters.client->parse_header != nullptr; },
   datagram_battery,
   datagram_name,
   [](const AdapterPair& adapters, Bytes input, Trial& trial) {
     if (!input.empty()) try_header_parser(adapters.client, input, trial);
   }},
  {"version_negotiation",
   [](const AdapterPair& adapters) { return adapters.client->write_version_negotiation != nullptr; },
   datagram_battery,
   datagram_name,
   [](const AdapterPair& adapters, Bytes input, Trial& trial) {
     if (!input.empty()) try_negotiation_writer(adapters.client, input, trial);
   }},
  {"retry",
   [](const AdapterPair& adapters) {
     return adapters.client->write_retry && !adapters.stacks().client.specs().empty();
   },
   [](const Pairing& stacks) { return encoded(retry_battery(stacks.client)); },
   [](const Pairing& stacks, Bytes input) { return RetryCase::decode(stacks.client, input).name(); },
   [](const AdapterPair& adapters, Bytes input, Trial& trial) {
     try_retry_writer(adapters.client, RetryCase::decode(adapters.stacks().client, input), trial);
   }},
  {"version_information",
   [](const AdapterPair& adapters) { return adapters.client->parse_transport_parameters != nullptr; },
   [](const Pairing& stacks) { return encoded(parameters_battery(stacks.client)); },
   [](const Pairing&, Bytes input) { return text(ParametersCase::decode(input).sender, "-parameters"); },
   [](const AdapterPair& adapters, Bytes input, Trial& trial) {
     try_parameters_parser(adapters.client, ParametersCase::decode(input), trial);
   }},
  {"datagram",
   [](const AdapterPair& adapters) {
     return adapters.server->decide_first_datagram || adapters.server.has_endpoints();
   },
   datagram_battery,
   datagram_name,
   [](const AdapterPair& adapters, Bytes input, Trial& trial) {
     if (input.empty()) return;
     trial.set_context(outline(input));
     if (adapters.server->decide_first_datagram) try_first_datagram(adapters.server, input, trial);
     if (adapters.server.has_endpoints()) play_first_datagram(adapters, input, trial);
   }},
  {"key_update",
   can_connect,
   [](const Pairing& stacks) { return encoded(key_update_battery(stacks), stacks); },
   [](const Pairing& stacks, Bytes input) { return KeyUpdateCase::decode(stacks, input).name(); },
   [](const AdapterPair& adapters, Bytes input, Trial& trial) {
     const auto one = KeyUpdateCase::decode(adapters.stacks(), input);
     one.tested ? play_against_each(adapters, "key_update", input, trial) : play_both_ends(adapters, one, trial);
   },
   true},
  {"handshake",
   can_connect,
   handshakes_for,
   [](const Pairing& stacks, Bytes input) {
     const auto one = HandshakeCase::decode(stacks, input);
     return one ? name_of(*one) : "none";
   },
   [](const AdapterPair& adapters, Bytes input, Trial& trial) {
     const auto one = HandshakeCase::decode(adapters.stacks(), input);
     if (one && std::holds_alternative<Undisturbed>(one->disturbance)) play_both_ends(adapters, one->route, trial);
     play_against_each(adapters, "handshake", input, trial);
   },
   true},
  {"negotiation",
   can_connect,
   [](const Pairing& stacks) { return encoded(negotiation_battery(stacks)); },
   [](const Pairing& stacks, Bytes input) { return name_of(decode_scenario(stacks, input)); },
   [](const AdapterPair& adapters, Bytes input, Trial& trial) {
     play(adapters, decode_scenario(adapters.stacks(), input), trial);
   },
   true},
  with_peer<FramesCase, kFrames>(),
  with_peer<DeliveryCase, kDelivery>(),
  with_peer<TlsCase, kTls>(),
  with_peer<TransportCase, kTransport>(),
}};
// clang-format on

}  // namespace

Trial Target::run(const AdapterPair& adapters, Bytes input) const {
  Trial trial;
  trial.set_case_name(name_of_case(adapters.stacks(), input));
  try {
    play(adapters, input, trial);
  } catch (const WrongOutcome& wrong) {
    trial.withdraw("the adapter is wrong: " + wrong.words);
    if (adapters.requests.wrong_outcome.empty()) adapters.requests.wrong_outcome = wrong.words;
  }
  return trial;
}

std::span<const Target> all_targets() { return kTargets; }

const Target* find_target(std::string_view name) {
  const auto* const found = std::ranges::find(kTargets, name, &Target::name);
  return found == kTargets.end() ? nullptr : found;
}

std::vector<const Rule*> stack_rules() {
  std::vector<const Rule*> linked = Rule::all();
  std::erase_if(linked, [](const Rule* rule) { return !(rule->entry.subjects & rules::kAdapter); });
  return linked;
}

}  // namespace quicvet::check
