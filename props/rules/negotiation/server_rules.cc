// The rules on what a server does during a handshake.
#include <algorithm>

#include "lib/wire/invariants.h"
#include "props/model/negotiation.h"
#include "props/rules/negotiation/exchange_rules.h"
#include "props/rules/negotiation/packet_rules.h"

namespace quicvet::rules {
namespace {

using namespace simulation;

const Rule kRefusesMalformed("stack.version-information-malformed", "server.checks-information");
const Rule kRefusesOtherChoice("stack.chosen-version-checked", "server.checks-information");

// What one server instance took in and gave out.
struct ServerView {
  Versions hello_versions;  // Of the Initials with CRYPTO data that reached it.
  Versions initial_versions;
  std::vector<const SeenPacket*> sent;
  std::optional<Version> crypto_version;  // Of its first CRYPTO data.
  bool went_on = false;  // To the Handshake level: a HelloRetryRequest may come before any check.
};

ServerView view_of(const Transcript& transcript, std::size_t attempt) {
  ServerView view;
  for (const Event& event : transcript.events) {
    if (event.role != Role::server || event.attempt != attempt) continue;
    const SeenPacket* initial =
        event.received ? event.received->find(PacketType::initial) : nullptr;
    if (initial != nullptr) view.initial_versions.push_back(initial->version);
    if (initial != nullptr && initial->has_crypto && !has(view.hello_versions, initial->version)) {
      view.hello_versions.push_back(initial->version);
    }
    view.went_on |= event.first_sent(PacketType::handshake) != nullptr && !event.after.is_closed();
    for (const SeenDatagram& datagram : event.sent) {
      for (const SeenPacket& packet : datagram.packets) {
        view.sent.push_back(&packet);
        if (packet.has_crypto && !view.crypto_version) view.crypto_version = packet.version;
      }
    }
  }
  return view;
}

std::optional<Buffer> information_heard(const PlayedScenario& exchange, std::size_t attempt) {
  if (!exchange.scenario.exchanges_information()) return std::nullopt;
  return exchange.transcript.attempts[attempt].information_delivered;
}

// Whether a server may answer one of the first flights that reached it in `version`.
bool may_negotiate(const PlayedScenario& exchange, std::size_t attempt, const ServerView& view,
                   Version version) {
  if (!has(exchange.scenario.server_for(attempt).acceptable, version)) return false;
  const auto information =
      split_information(information_heard(exchange, attempt).value_or(Buffer()));
  return std::any_of(
      view.initial_versions.begin(), view.initial_versions.end(), [&](Version original) {
        return original == version || (information && has(information->available, version) &&
                                       exchange.scenario.compatibility.allows(original, version));
      });
}

// In the words by which the judges of single cases name it.
std::string flaw_of_information(Bytes value, bool is_malformed) {
  const auto read = wire::parse_version_information(value, Role::client, Profile::rfc9368);
  return is_malformed && !read ? text(read.error().field, " ", read.error().problem)
                               : "wrong Chosen Version";
}

Verdict instance_checks_information(const PlayedScenario& exchange, std::size_t index) {
  const SeenAttempt& attempt = exchange.transcript.attempts[index];
  const std::optional<Profile> profile = exchange.scenario.server.profile;
  const ServerView view = view_of(exchange.transcript, index);
  const auto value = information_heard(exchange, index);
  // With Initials in two versions, only the server knows which it took for the original.
  if (!value || view.hello_versions.size() != 1) return {};
  const Version in_use = view.hello_versions.front();
  if (const auto objections = objections_to(*value, in_use, profile); !objections.empty()) {
    const bool is_malformed = objections.front() == ErrorCode::transport_parameter_error;
    QUICVET_CHECK((is_malformed ? kRefusesMalformed : kRefusesOtherChoice)
                      .expect(!view.went_on, "expected a close for ", *value,
                              " in a first flight in ", in_use, "; the server went on")
                      .in_case("client ", flaw_of_information(*value, is_malformed)));
  }
  // A server of the draft may make the later checks too.
  std::vector<ErrorCode> right = objections_to(*value, in_use, Profile::rfc9368);
  std::replace(right.begin(), right.end(), negotiation_code(Profile::rfc9368),
               negotiation_code(profile));
  // A ClientHello that was moved to another version can lack that version's extension, and with it
  // the parameters that RFC 9000 section 7.3 requires.
  if (!exchange.scenario.compatibility.allows(attempt.version, in_use) &&
      in_use != attempt.version) {
    right.insert(right.end(), {ErrorCode::missing_extension, ErrorCode::transport_parameter_error});
  }
  const ErrorCode code = attempt.server.code;
  // A generic code may stand for a TLS alert or for INVALID_TOKEN, if those have a cause.
  const bool may_have_other_cause =
      changes_hello(exchange.scenario) ||
      std::ranges::count(exchange.scenario.steps, Step::Kind::forge_retry, &Step::kind) > 0;
  const bool needs_cause = code == ErrorCode::transport_parameter_error ||
                           code == negotiation_code(profile) ||
                           (is_generic(code) && !may_have_other_cause);
  const bool is_about_token = code == ErrorCode{0x0b};  // INVALID_TOKEN, after a forged Retry.
  if (!attempt.server.is_closed() || is_about_token || (right.empty() && !needs_cause)) return {};
  return close_has_cause(Role::server, code, right);
}

Verdict instance_uses_right_versions(const PlayedScenario& exchange, std::size_t attempt) {
  const ServerView view = view_of(exchange.transcript, attempt);
  const Outcome& outcome = exchange.transcript.attempts[attempt].server;
  if (view.crypto_version) {
    QUICVET_CHECK(rule_for_versions(Role::server)
                      .expect(may_negotiate(exchange, attempt, view, *view.crypto_version),
                              "the server negotiated ", *view.crypto_version,
                              ", which is not acceptable, offered and compatible")
                      .in_case("server-choice"));
  }
  if (outcome.is_complete()) {
    QUICVET_CHECK(rule_for_versions(Role::server)
                      .expect_equal("the version of its CRYPTO data",
                                    std::optional(outcome.version), view.crypto_version)
                      .in_case("server-outcome"));
  }
  for (const SeenPacket* packet : view.sent) {
    QUICVET_CHECK(
        rule_for_versions(Role::server)
            .expect(packet->type != PacketType::zero_rtt, "the server sent a 0-RTT packet")
            .in_case("server-0-rtt"));
    if (packet->has_crypto || packet->type == PacketType::handshake) {
      QUICVET_CHECK(rule_for_versions(Role::server)
                        .expect_equal("a packet with CRYPTO data", view.crypto_version,
                                      std::optional(packet->version))
                        .in_case("server-crypto-data"));
    } else if (packet->type == PacketType::initial) {
      QUICVET_CHECK(packet_opens(SeenIn::scenario, Role::server, {packet->type, packet->version},
                                 packet->opened));
      // A server that closes may have picked its version already.
      QUICVET_CHECK(rule_for_versions(Role::server)
                        .expect(has(view.initial_versions, packet->version) ||
                                    packet->version == view.crypto_version || outcome.is_closed(),
                                "an Initial is in ", packet->version,
                                ", neither the original nor the negotiated version")
                        .in_case("server-initial"));
    }
  }
  return {};
}

}  // namespace

Verdict server_answers_with_version_negotiation(const PlayedScenario& exchange) {
  std::vector<bool> has_connection(exchange.transcript.attempts.size());
  for (const Event& event : exchange.transcript.events) {
    if (event.role != Role::server) continue;
    if (event.first_sent(PacketType::initial) != nullptr) has_connection[event.attempt] = true;
    const SeenPacket* answer = event.first_sent(PacketType::version_negotiation);
    const Bytes datagram = event.received ? Bytes(event.received->bytes) : Bytes();
    const auto header = wire::parse_long_header(datagram);
    const ServerSetup server = exchange.scenario.server_for(event.attempt);
    if (answer != nullptr) {
      QUICVET_CHECK(negotiation_is_allowed(SeenIn::scenario, datagram, server.acceptable, true));
      QUICVET_CHECK(first_of(negotiation_is_right(SeenIn::scenario, *header, answer->dcid,
                                                  answer->scid, answer->listed, server.offered)));
    }
    if (is_negotiation_due(datagram, server.acceptable) &&
        !has(server.convertible, header->version) && !server.offered.empty() &&
        event.before.is_pending() && !has_connection[event.attempt]) {
      QUICVET_CHECK(negotiation_is_sent(SeenIn::scenario, *header, answer != nullptr));
    }
  }
  return {};
}

Verdict server_retries_in_original_version(const PlayedScenario& exchange) {
  for (const Event& event : exchange.transcript.events) {
    if (event.role != Role::server || !event.received || event.received->packets.empty()) continue;
    const SeenPacket& cause = event.received->packets.front();
    for (const SeenDatagram& datagram : event.sent) {
      if (datagram.find(PacketType::retry) == nullptr) continue;
      const wire::Packet retry =
          wire::parse_packet(datagram.bytes, {.versions = exchange.scenario.table}).value();
      QUICVET_CHECK(retry_keeps_version(SeenIn::scenario, retry, cause.version));
      QUICVET_CHECK(retry_tag_verifies(SeenIn::scenario, retry, {cause.dcid}));
    }
  }
  return {};
}

Verdict server_checks_information(const PlayedScenario& exchange) {
  for (std::size_t attempt = 0; attempt < exchange.transcript.attempts.size(); ++attempt) {
    QUICVET_CHECK(instance_checks_information(exchange, attempt));
  }
  return {};
}

Verdict server_uses_right_versions(const PlayedScenario& exchange) {
  for (std::size_t attempt = 0; attempt < exchange.transcript.attempts.size(); ++attempt) {
    QUICVET_CHECK(instance_uses_right_versions(exchange, attempt));
  }
  return {};
}

}  // namespace quicvet::rules
