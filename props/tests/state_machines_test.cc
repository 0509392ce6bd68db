// Sequences of commands against the state machines and their models. RapidCheck shrinks a failure
// by leaving commands out; what remains is printed as a story, and is also an input for the fuzz
// target.
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "props/model/packet.h"
#include "props/rules/keys/key_rules.h"
#include "props/rules/negotiation/first_datagram.h"
#include "props/rules/negotiation/negotiation_input.h"
#include "props/rules/negotiation/reference_rules.h"
#include "props/simulation/scenario_input.h"
#include "props/tests/support/property.h"

namespace quicvet::simulation {
namespace {

using props::for_all;
using props::reach;

// Zero is the honest value of every field, so half of them are zero.
rc::Gen<std::uint8_t> field() {
  return rc::gen::oneOf(rc::gen::just<std::uint8_t>(0),
                        rc::gen::resize(100, rc::gen::arbitrary<std::uint8_t>()));
}

// A byte for the kind, `setup_size` bytes, then up to `most` commands. Each starts with a byte from
// `operation`, and has `command_size` in all.
template <typename Kind>
Buffer commands(Kind kind, std::size_t setup_size, int most, std::size_t command_size,
                const rc::Gen<std::uint8_t>& operation) {
  Buffer input = *rc::gen::container<Buffer>(setup_size, field());
  input.insert(input.begin(), static_cast<std::uint8_t>(kind));
  const auto command =
      rc::gen::pair(operation, rc::gen::container<Buffer>(command_size - 1, field()));
  for (const auto& [first, rest] : *rc::gen::resize(
           most, rc::gen::container<std::vector<std::pair<std::uint8_t, Buffer>>>(command))) {
    input.push_back(first);
    input.insert(input.end(), rest.begin(), rest.end());
  }
  return props::shown("input", input);
}

rc::Gen<std::uint8_t> operation_below(std::uint8_t count) {
  return rc::gen::resize(100, rc::gen::inRange<std::uint8_t>(0, count));
}

// Mostly one of the first `plain` operations, which have no flaw.
rc::Gen<std::uint8_t> mostly_below(std::uint8_t plain) {
  return rc::gen::weightedOneOf<std::uint8_t>({{3, operation_below(plain)}, {1, field()}});
}

void reach_phrases(const std::string& story, const std::vector<std::string>& phrases) {
  for (const std::string& phrase : phrases) reach(phrase, story.find(phrase) != std::string::npos);
}

void holds_for_negotiation(int cases, const std::vector<std::string>& phrases,
                           const std::function<Buffer()>& draw) {
  for_all({cases, phrases}, [&] {
    const Buffer input = draw();
    reach_phrases(rules::explain_negotiation_input(input), phrases);
    return rules::negotiation_input_holds(input);
  });
}

void holds_for_keys(int cases, const std::vector<std::string>& phrases,
                    const std::function<Buffer()>& draw) {
  for_all({cases, phrases}, [&] {
    const Buffer input = draw();
    reach_phrases(rules::explain_key_input(input), phrases);
    return rules::key_input_holds(input);
  });
}

using rules::KeyInput;
using rules::NegotiationInput;

TEST(StateMachines, HonestNetworkRaisesNoFalseAlarm) {
  holds_for_negotiation(
      150,
      {"completes in", "drops", "replays", "Retry", "receives Version Negotiation",
       "after a VN packet"},
      [] { return commands(NegotiationInput::exchange, 9, 8, 2, operation_below(5)); });
}

TEST(StateMachines, HostileNetworkCausesNoDowngrade) {
  holds_for_negotiation(
      300,
      {"completes in", "rewrites", "changes version_information", "Retry (from the network)",
       "VERSION_NEGOTIATION_ERROR", "TRANSPORT_PARAMETER_ERROR"},
      [] { return commands(NegotiationInput::exchange, 10, 4, 2, mostly_below(11)); });
}

TEST(StateMachines, Versions1And2AreAlike) {
  holds_for_negotiation(100, {"completes in v1", "completes in v2", "closes"}, [] {
    return commands(NegotiationInput::mirrored_exchange, 10, 3, 2, mostly_below(11));
  });
}

TEST(StateMachines, ClientDecidesAsTheModel) {
  holds_for_negotiation(
      1000,
      {"decision: drop", "give up", "VERSION_NEGOTIATION_ERROR (0x11)", "(0x53f8)",
       "TRANSPORT_PARAMETER_ERROR"},
      [] { return commands(NegotiationInput::client_events, 10, 8, 4, mostly_below(4)); });
}

TEST(StateMachines, ServerDecidesAsTheModel) {
  holds_for_negotiation(
      1000,
      {"version v2", "version none", "VERSION_NEGOTIATION_ERROR", "TRANSPORT_PARAMETER_ERROR",
       "with a token"},
      [] { return commands(NegotiationInput::server_events, 17, 0, 1, field()); });
}

TEST(StateMachines, VersionsOfAnyBitsAndBytesAfterAPacketChangeNothing) {
  holds_for_negotiation(
      1500, {"completes in", "decision: drop", "a datagram of 1200 bytes: 0x"}, [] {
        const auto kind = static_cast<std::uint8_t>(*operation_below(3) + rules::kWithFreeBytes);
        return commands(kind, rules::Input::kFreeSize + (kind == 10 ? 17 : 10), 4, 4,
                        mostly_below(4));
      });
}

// An honest VN packet from v2 to v1, a forged one from a reserved version, and a switch.
TEST(StateMachines, ARouteIsTaken) {
  for (const auto& [input, phrase] : std::vector<std::pair<Buffer, std::string>>{
           {{4, 0x41}, "receives Version Negotiation"},
           {{4, 0x41}, "client completes in v1"},
           {{4, 0x06}, "Version Negotiation [v2] (from the network)"},
           {{4, 0x10}, "client completes in v2"},
           {{5, 0x41}, "client starts with v2"},
           {{5, 0x51}, "Initial in v2"},
           {{5, 0x51, 1}, "decision: close with VERSION_NEGOTIATION_ERROR"}}) {
    const std::string story = rules::explain_negotiation_input(input);
    EXPECT_NE(story.find(phrase), std::string::npos) << phrase << " is not in:\n" << story;
  }
}

TEST(FirstDatagram, EveryReservedVersionAndEveryNeighbourOfAKnownOneIsAnswered) {
  Versions versions;
  for (std::uint32_t digits = 0; digits < 0x10000; ++digits) {
    std::uint32_t version = 0x0a0a0a0a;
    for (unsigned byte = 0; byte < 4; ++byte)
      version |= (digits >> (4 * byte) & 0xf) << (8 * byte + 4);
    versions.push_back({version});
  }
  for (const Version known : {kNegotiationVersion, kVersion1, kVersion2, Version{0xffffffff}}) {
    for (unsigned bit = 0; bit < 32; ++bit) versions.push_back({known.value ^ (1U << bit)});
  }
  for (const Version version : versions) {
    const Buffer id{2, 4};
    const auto verdict = rules::first_datagram_is_screened(
        model::long_header_bytes({0xc0, version.value, id, Bytes(id).first(1), {}}));
    ASSERT_TRUE(verdict) << to_text(version) << ": " << verdict.report();
  }
}

TEST(StateMachines, KeyUpdatesAreSafe) {
  holds_for_keys(300,
                 {"in generation 3", "decision: refuse", "decision: drop", "KEY_UPDATE_ERROR",
                  "AEAD_LIMIT_REACHED"},
                 [] {
                   return commands(KeyInput::updates, 2, 40, 2,
                                   rc::gen::oneOf(operation_below(2), operation_below(10),
                                                  operation_below(20)));
                 });
}

TEST(StateMachines, KeysLiveAsLongAsTheyShould) {
  holds_for_keys(400, {"gets 0-RTT keys", "opens 1-RTT", "sends Handshake", "is confirmed"},
                 [] { return commands(KeyInput::lifetimes, 1, 24, 2, operation_below(56)); });
}

// A claim that is false, to see what a failure looks like.
TEST(StateMachines, AFailureShrinksToAShortStory) {
  static const rules::Rule kNeverCloses{"test.never-closes", "no RFC", "A false claim."};
  const std::string report = props::failure_of({300}, [] {
    const Buffer bytes = commands(NegotiationInput::exchange, 10, 12, 2, mostly_below(11));
    rules::Input input(Bytes(bytes).subspan(1));
    const Scenario scenario = read_scenario(input);
    const Transcript transcript = rules::play_reference(scenario);
    return kNeverCloses.expect(transcript.client.state != Outcome::State::abandoned,
                               "steps: ", scenario.steps.size(), "\n", tell(scenario, transcript));
  });
  EXPECT_NE(report.find("client gives up"), std::string::npos) << report;
  EXPECT_TRUE(report.find("steps: 0\n") != std::string::npos ||
              report.find("steps: 1\n") != std::string::npos)
      << report;
}

}  // namespace
}  // namespace quicvet::simulation
