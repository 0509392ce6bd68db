// The rules on how a handshake ends.
#include <algorithm>

#include "props/model/negotiation.h"
#include "props/rules/negotiation/exchange_rules.h"
#include "props/rules/negotiation/hello_rules.h"

namespace quicvet::rules {
namespace {

using namespace simulation;

const Rule kAgreement("negotiation.agreement");
const Rule kNoDowngrade("negotiation.no-downgrade");
const Rule kDeployedNotLost("negotiation.deployed-not-lost");
const Rule kMissingAfterVn("negotiation.missing-after-vn");
const Rule kNoFalseAlarm("negotiation.no-false-alarm");
const Rule kLegacyPeer("negotiation.legacy-peer");
const Rule kRetryAuthenticated("retry.authenticated");
const Rule kCloseHasCause("negotiation.close-code");

bool followed_forged_retry(const Transcript& transcript) {
  return std::any_of(transcript.events.begin(), transcript.events.end(), [&](const Event& event) {
    if (event.role != Role::client || event.attempt + 1 != transcript.attempts.size()) return false;
    const bool forged = event.received && !event.received->genuine;
    const SeenPacket* retry = forged ? event.received->find(PacketType::retry) : nullptr;
    const SeenPacket* initial = event.first_sent(PacketType::initial);
    return retry != nullptr && initial != nullptr && initial->dcid == retry->scid &&
           initial->token == retry->token;
  });
}

// The version of the last server's Handshake packets.
std::optional<Version> picked_version(const Transcript& transcript) {
  for (const Event& event : transcript.events) {
    if (event.role != Role::server || event.attempt + 1 != transcript.attempts.size()) continue;
    if (const SeenPacket* packet = event.first_sent(PacketType::handshake)) return packet->version;
  }
  return std::nullopt;
}

// The rule by which this honest handshake must complete, if there is one.
const Rule* promise_to_complete(const Scenario& scenario, const Transcript& transcript) {
  const ClientSetup& client = scenario.client;
  const Version attempted = transcript.attempts.back().version;
  if (!scenario.server.has_equal_sets()) return nullptr;
  if (scenario.roll_out) {
    const Versions deployed = at_stage(scenario.server, scenario.roll_out->version, 0).acceptable;
    if (client.profile != Profile::rfc9368 || !scenario.exchanges_information() ||
        !favourite(client.preferred, deployed)) {
      return nullptr;
    }
    ClientSetup strict = client;
    strict.downgrade = negotiation::DowngradePolicy::strict;
    const Version negotiated = picked_version(transcript).value_or(attempted);
    return roll_out_closes(strict, *scenario.roll_out, attempted, negotiated) ? nullptr
                                                                              : &kNoFalseAlarm;
  }
  const bool accepted = has(scenario.server.acceptable, client.original);
  const auto common = favourite(client.preferred, scenario.server.acceptable);
  if (scenario.exchanges_information()) return accepted || common ? &kNoFalseAlarm : nullptr;
  if (accepted && client.original == kVersion1) {
    return client.profile == scenario.server.profile ? &kNoFalseAlarm : &kLegacyPeer;
  }
  const bool section_8 = !accepted && common == kVersion1 && client.profile == Profile::rfc9368 &&
                         scenario.server.profile == std::nullopt;
  return section_8 ? &kNoFalseAlarm : nullptr;
}

}  // namespace

Verdict ends_agree(const PlayedScenario& exchange) {
  const Outcome& client = exchange.transcript.client;
  if (!client.is_complete()) return {};
  const std::size_t last = exchange.transcript.attempts.size() - 1;
  QUICVET_CHECK(kAgreement
                    .expect(exchange.scenario.client.supports(client.version) &&
                                has(exchange.scenario.server_for(last).acceptable, client.version),
                            "expected a version that both support; the client ", client)
                    .in_case("unsupported-version"));
  for (const SeenAttempt& attempt : exchange.transcript.attempts) {
    if (!attempt.server.is_complete()) continue;
    QUICVET_CHECK(
        kAgreement.expect_equal("the server's version", client.version, attempt.server.version)
            .in_case("ends-differ"));
  }
  return {};
}

// docs/negotiation.md says why each assumption is needed.
Verdict no_downgrade(const PlayedScenario& exchange) {
  const Scenario& scenario = exchange.scenario;
  const Outcome& seen = exchange.transcript.client;
  if (!scenario.server.has_equal_sets() || scenario.roll_out || !scenario.exchanges_information() ||
      (scenario.client.profile == Profile::draft04 && scenario.rewrites_versions()) ||
      !exchange.untouched.is_complete() || scenario.is_benign()) {
    return {};
  }
  const bool literal = scenario.client.downgrade == negotiation::DowngradePolicy::literal &&
                       exchange.transcript.reacted_to_version_negotiation() &&
                       has(scenario.server.acceptable, scenario.client.original);
  return (literal ? kLiteralReading : kNoDowngrade)
      .expect(!seen.is_complete() || seen.version == exchange.untouched.version,
              "untouched, the client ", exchange.untouched, "; here it ", seen)
      .in_case(exchange.transcript.reacted_to_version_negotiation() ? "after-vn" : "without-vn");
}

Verdict deployed_versions_are_not_lost(const PlayedScenario& exchange) {
  const Scenario& scenario = exchange.scenario;
  const Transcript& transcript = exchange.transcript;
  if (!transcript.reacted_to_version_negotiation() || scenario.client.profile == std::nullopt)
    return {};
  const bool complete = transcript.client.is_complete();
  const Version attempted = transcript.attempts.back().version;
  if (!scenario.exchanges_information()) {
    return kMissingAfterVn
        .expect(!complete || attempted == kVersion1, "expected a close; the client ",
                transcript.client)
        .in_case("after-vn");
  }
  const Versions deployed = scenario.server_for(1).fully_deployed;
  Versions known = deployed;
  known.push_back(attempted);
  return kDeployedNotLost
      .expect(!complete ||
                  (!deployed.empty() && favourite(scenario.client.preferred, known) == attempted),
              "expected a close: the client attempted ", attempted, " and the server lists ",
              deployed, "; the client ", transcript.client)
      .in_case(deployed.empty() ? "empty-list" : "better-version-listed");
}

Verdict no_false_alarm(const PlayedScenario& exchange) {
  const Transcript& transcript = exchange.transcript;
  if (!exchange.scenario.is_benign()) return {};
  QUICVET_CHECK(kNoFalseAlarm.expect(!transcript.attempts.empty(), "the client sent nothing"));
  const Rule* rule = promise_to_complete(exchange.scenario, transcript);
  if (rule == nullptr) return {};
  const Outcome& server = transcript.attempts.back().server;
  return rule
      ->expect(transcript.client.is_complete() && server.is_complete(),
               "expected both ends to complete; the client ", transcript.client, ", the server ",
               server)
      .in_case(transcript.reacted_to_version_negotiation() ? "after-vn-in-" : "in-",
               transcript.attempts.back().version);
}

Verdict forged_retry_never_completes(const PlayedScenario& exchange) {
  if (!followed_forged_retry(exchange.transcript)) return {};
  return kRetryAuthenticated
      .expect(!exchange.transcript.client.is_complete(), "expected a close; the client ",
              exchange.transcript.client)
      .in_case("forged-retry");
}

bool changes_hello(const Scenario& scenario) {
  return scenario.edit.kind != Edit::Kind::none || scenario.rewrites_versions();
}

Verdict close_has_cause(Role role, ErrorCode code, const std::vector<ErrorCode>& right) {
  QUICVET_CHECK(
      kCloseHasCause.expect(!right.empty(), "expected no close; the ", role, " closed with ", code)
          .in_case(role, "-closes"));
  return close_code_is_right(SeenIn::scenario, role, code, right);
}

Verdict client_closes_with_right_code(const PlayedScenario& exchange) {
  const Scenario& scenario = exchange.scenario;
  const Transcript& transcript = exchange.transcript;
  if (!transcript.client.is_closed()) return {};
  const ErrorCode code = transcript.client.code;
  // A changed hello can make TLS fail with any alert.
  if (!scenario.is_benign() && static_cast<std::uint64_t>(code) >> 8 == 1) return {};
  std::vector<ErrorCode> right;
  if (scenario.client.profile != std::nullopt &&
      (transcript.reacted_to_version_negotiation() || scenario.rewrites_versions() ||
       !scenario.exchanges_information())) {
    right.push_back(negotiation_code(scenario.client.profile));
  }
  if (followed_forged_retry(transcript)) {
    right.insert(right.end(),
                 {ErrorCode::transport_parameter_error, ErrorCode::protocol_violation});
  }
  if (right.empty() && is_generic(code) && changes_hello(scenario)) return {};
  return close_has_cause(Role::client, code, right);
}

std::vector<Verdict> judge(const PlayedScenario& exchange) {
  std::vector<Verdict> failed;
  for (const auto rule :
       {no_downgrade, ends_agree, deployed_versions_are_not_lost, forged_retry_never_completes,
        client_ignores_version_negotiation, client_follows_version_negotiation,
        client_ignores_retry, client_follows_retry, client_sends_information,
        client_uses_right_versions, server_answers_with_version_negotiation,
        server_retries_in_original_version, server_checks_information, server_uses_right_versions,
        client_closes_with_right_code, no_false_alarm}) {
    if (Verdict verdict = rule(exchange); !verdict) failed.push_back(std::move(verdict));
  }
  return failed;
}

}  // namespace quicvet::rules
