#include "props/rules/negotiation/negotiation_input.h"

#include <numeric>

#include "props/rules/negotiation/event_rules.h"
#include "props/rules/negotiation/reference_rules.h"
#include "props/rules/negotiation/routes.h"
#include "props/rules/story.h"
#include "props/simulation/scenario_input.h"

namespace quicvet::rules {
namespace {

// An input on a route becomes one of an older kind, which `rewritten` then holds.
NegotiationInput read_kind(Input& input, Buffer& rewritten) {
  std::uint8_t number = input.kind();
  if (number / kWithFreeBytes == 1) {
    input.read_free_bytes();
    number -= kWithFreeBytes;
  }
  const NegotiationInput kind{number};
  const bool is_exchange = kind == NegotiationInput::exchange_on_route;
  if (!is_exchange && kind != NegotiationInput::client_events_on_route) return kind;
  rewritten = is_exchange ? exchange_on_route(input) : client_events_on_route(input);
  input.replace_rest(rewritten);
  return is_exchange ? NegotiationInput::exchange : NegotiationInput::client_events;
}

// Large sizes cost several times as much, so the sum of its bytes picks one input in sixteen.
Verdict events_hold(Input events, Verdict (*decides_as_model)(Input, Sizes, std::string*)) {
  const auto holds_at = [&](Sizes sizes) {
    return told_if_broken(
        [&](std::string* story) { return decides_as_model(events, sizes, story); });
  };
  QUICVET_CHECK(holds_at(Sizes::small));
  const Bytes bytes = Input(events).rest();
  const bool is_picked = std::accumulate(bytes.begin(), bytes.end(), 0U) % 16 == 0;
  return is_picked ? holds_at(Sizes::large) : Verdict();
}

}  // namespace

Verdict negotiation_input_holds(Bytes bytes) {
  Input input(bytes);
  Buffer rewritten;
  switch (read_kind(input, rewritten)) {
    case NegotiationInput::exchange:
      return reference_negotiates_safely(simulation::read_scenario(input));
    case NegotiationInput::mirrored_exchange:
      return versions_1_and_2_are_alike(simulation::read_scenario(input));
    case NegotiationInput::client_events: return events_hold(input, client_decides_as_model);
    case NegotiationInput::server_events: return events_hold(input, server_decides_as_model);
    default: return {};
  }
}

std::string explain_negotiation_input(Bytes bytes) {
  Input input(bytes);
  std::string story;
  Buffer rewritten;
  switch (read_kind(input, rewritten)) {
    case NegotiationInput::exchange:
    case NegotiationInput::mirrored_exchange: {
      const simulation::Scenario scenario = simulation::read_scenario(input);
      return tell(scenario, play_reference(scenario));
    }
    case NegotiationInput::client_events:
      static_cast<void>(client_decides_as_model(input, Sizes::small, &story));
      return story;
    case NegotiationInput::server_events:
      static_cast<void>(server_decides_as_model(input, Sizes::small, &story));
      return story;
    default: return "The first byte names no kind of input that this release knows.\n";
  }
}

}  // namespace quicvet::rules
