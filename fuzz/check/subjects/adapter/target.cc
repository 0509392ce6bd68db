#include "fuzz/check/subjects/adapter/target.h"

#include "fuzz/check/cases/negotiation.h"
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

// clang-format off
constexpr std::array<Target, 8> kTargets{{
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
     play(adapters, KeyUpdateCase::decode(adapters.stacks(), input), trial);
   },
   true},
  {"handshake",
   can_connect,
   [](const Pairing& stacks) { return encoded(handshake_battery(stacks), stacks); },
   [](const Pairing& stacks, Bytes input) {
     const auto one = HandshakeCase::decode(stacks, input);
     return one ? one->name() : "none";
   },
   [](const AdapterPair& adapters, Bytes input, Trial& trial) {
     if (const auto one = HandshakeCase::decode(adapters.stacks(), input)) play(adapters, *one, trial);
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
}};
// clang-format on

}  // namespace

Trial Target::run(const AdapterPair& adapters, Bytes input) const {
  Trial trial;
  trial.set_case_name(name_of_case(adapters.stacks(), input));
  play(adapters, input, trial);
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
