// The rules on what a client does during a handshake.
#include <algorithm>

#include "lib/crypto/retry.h"
#include "lib/wire/datagram.h"
#include "props/model/negotiation.h"
#include "props/rules/negotiation/exchange_rules.h"

namespace quicvet::rules {
namespace {

using namespace simulation;

const Rule kIgnoresVn("client.ignores-vn");
const Rule kFollowsVn("client.follows-vn");
const Rule kIgnoresRetry("client.ignores-retry");
const Rule kFollowsRetry("client.follows-retry");
const Rule kSendsInformation("client.sends-information");
const Rule kClientVersions("client.packet-versions");

// What the client had been through in its current attempt before an event.
struct ClientPast {
  const SeenPacket* last_initial = nullptr;
  bool surely_heard = false;  // It took a DCID from the server.
  bool maybe_heard = false;   // An Initial reached it.
  Versions versions_heard;
};

template <typename Check>
Verdict for_each_client_event(const Transcript& transcript, const Check& check) {
  ClientPast past;
  for (const Event& event : transcript.events) {
    if (event.role != Role::client || transcript.attempts.empty()) continue;
    const SeenPacket* initial =
        event.received ? event.received->find(PacketType::initial) : nullptr;
    if (initial != nullptr) past.versions_heard.push_back(initial->version);
    QUICVET_CHECK(check(event, past));
    past.maybe_heard |= initial != nullptr;
    if (!event.sent.empty() && event.sent.back().attempt != event.attempt) past = {};
    for (const SeenDatagram& datagram : event.sent) {
      const SeenPacket* sent = datagram.find(PacketType::initial);
      if (sent != nullptr) past.last_initial = sent;
      past.surely_heard |=
          datagram.find(PacketType::handshake) != nullptr ||
          (sent != nullptr && sent->dcid != transcript.attempts[datagram.attempt].dcid);
    }
  }
  return {};
}

bool received_version_negotiation(const Event& event) {
  if (!event.received) return false;
  const auto header = wire::parse_long_header(event.received->bytes);
  return header && header->version == kNegotiationVersion;
}

constexpr const char* kListsOriginal = "lists its Original Version";

// Null if the client has no reason that an observer could be sure of.
const char* reason_to_ignore_vn(const Transcript& transcript, const Event& event,
                                const ClientPast& past) {
  const SeenPacket* packet = event.received->find(PacketType::version_negotiation);
  const Attempt& attempt = transcript.attempts[event.attempt];
  if (packet == nullptr) return "is malformed";
  if (event.attempt > 0) return "follows one that it reacted to";
  if (past.surely_heard) return "follows another packet";
  if (packet->dcid != attempt.scid || packet->scid != attempt.dcid) return "does not echo its IDs";
  if (has(packet->listed, attempt.version)) return kListsOriginal;
  return nullptr;
}

std::optional<Version> next_attempt(const Transcript& transcript, const Event& event) {
  if (event.sent.empty() || event.sent.back().attempt == event.attempt) return std::nullopt;
  return transcript.attempts[event.sent.back().attempt].version;
}

const SeenPacket* received_retry(const Event& event) {
  return event.received ? event.received->find(PacketType::retry) : nullptr;
}

const char* reason_to_ignore_retry(const Exchange& exchange, const Event& event,
                                   const ClientPast& past) {
  const SeenPacket& retry = *received_retry(event);
  const Attempt& attempt = exchange.transcript.attempts[event.attempt];
  if (past.surely_heard) return "follows another packet";
  if (retry.version != attempt.version) return "is not in the original version";
  if (retry.dcid != attempt.scid) return "is for another connection ID";
  if (retry.token.empty()) return "has no token";
  if (retry.scid == attempt.dcid) return "keeps the connection ID";
  const auto packet =
      wire::parse_packet(event.received->bytes, {.versions = exchange.scenario.table});
  return crypto::verify_retry(packet.value(), {attempt.dcid}) ? nullptr : "has a wrong tag";
}

Verdict packet_has_right_version(const Exchange& exchange, const SeenDatagram& datagram,
                                 const SeenPacket& packet, const ClientPast& past) {
  const Version chosen = exchange.transcript.attempts[datagram.attempt].version;
  const Outcome& outcome = exchange.transcript.client;
  if (packet.type == PacketType::zero_rtt)
    return kClientVersions.expect_equal("0-RTT", chosen, packet.version);
  if (packet.type == PacketType::handshake && outcome.is_complete()) {
    return kClientVersions.expect_equal("Handshake", outcome.version, packet.version);
  }
  QUICVET_CHECK(kClientVersions.expect(
      packet.type != PacketType::version_negotiation && packet.type != PacketType::retry,
      "the client sent a ", packet.type, " packet"));
  if (packet.type != PacketType::initial) return {};
  QUICVET_CHECK(
      kClientVersions.expect(packet.opened, "an Initial in ", packet.version, " does not open"));
  return kClientVersions.expect(
      packet.version == chosen || has(past.versions_heard, packet.version),
      "expected an Initial in ", chosen, " or the server's version, saw ", packet.version);
}

}  // namespace

Verdict client_ignores_version_negotiation(const Exchange& exchange) {
  return for_each_client_event(
      exchange.transcript, [&](const Event& event, const ClientPast& past) {
        if (!received_version_negotiation(event)) return Verdict();
        const char* reason = reason_to_ignore_vn(exchange.transcript, event, past);
        if (reason == nullptr) return Verdict();
        // RFC 9000 section 6.3 can be read as telling a client to pass over reserved versions in a
        // list.
        if (reason == std::string_view(kListsOriginal) &&
            is_reserved(exchange.scenario.client.original))
          return Verdict();
        return kIgnoresVn.expect(
            !next_attempt(exchange.transcript, event) && event.after.state == event.before.state,
            "the client reacted to a VN packet that ", reason);
      });
}

Verdict client_follows_version_negotiation(const Exchange& exchange) {
  const ClientSetup& client = exchange.scenario.client;
  return for_each_client_event(exchange.transcript, [&](const Event& event,
                                                        const ClientPast& past) {
    if (!received_version_negotiation(event) || past.maybe_heard || !event.before.is_pending() ||
        reason_to_ignore_vn(exchange.transcript, event, past) != nullptr) {
      return Verdict();
    }
    const Versions& listed = event.received->packets.front().listed;
    if (const auto attempted = next_attempt(exchange.transcript, event)) {
      return kFollowsVn.expect(has(listed, *attempted) && favourite({*attempted}, client.preferred),
                               "expected a supported version of ", listed, ", saw ", *attempted);
    }
    const bool must_go_on = client.profile != std::nullopt && favourite(client.preferred, listed);
    return kFollowsVn.expect(!must_go_on && !event.after.is_pending(), "expected the client to ",
                             must_go_on ? "attempt one of " : "give up on ", listed, "; it ",
                             event.after);
  });
}

Verdict client_ignores_retry(const Exchange& exchange) {
  return for_each_client_event(exchange.transcript, [&](const Event& event,
                                                        const ClientPast& past) {
    const char* reason =
        received_retry(event) != nullptr ? reason_to_ignore_retry(exchange, event, past) : nullptr;
    if (reason == nullptr) return Verdict();
    const SeenPacket* sent = event.first_sent(PacketType::initial);
    const bool follows =
        sent != nullptr && (past.last_initial == nullptr || sent->dcid != past.last_initial->dcid ||
                            sent->token != past.last_initial->token);
    return kIgnoresRetry.expect(!follows && event.after.state == event.before.state,
                                "the client reacted to a Retry that ", reason);
  });
}

Verdict client_follows_retry(const Exchange& exchange) {
  return for_each_client_event(
      exchange.transcript, [&](const Event& event, const ClientPast& past) {
        const SeenPacket* retry = received_retry(event);
        if (retry == nullptr || past.maybe_heard || !event.before.is_pending() ||
            reason_to_ignore_retry(exchange, event, past) != nullptr) {
          return Verdict();
        }
        const SeenPacket* sent = event.first_sent(PacketType::initial);
        QUICVET_CHECK(kFollowsRetry.expect(
            sent != nullptr, "the client did not answer a valid Retry in ", retry->version));
        QUICVET_CHECK(
            kFollowsRetry.expect_equal("the version after a Retry", retry->version, sent->version));
        return kFollowsRetry.expect(
            sent->token == retry->token && sent->dcid == retry->scid && sent->scid == retry->dcid,
            "the Initial after a Retry has another token or ID than the Retry gave");
      });
}

Verdict client_sends_information(const Exchange& exchange) {
  const Scenario& scenario = exchange.scenario;
  if (scenario.client.profile == std::nullopt) return {};
  for (const Attempt& attempt : exchange.transcript.attempts) {
    if (find_version(attempt.version, scenario.table) == nullptr) continue;
    const auto information = split_information(attempt.information_sent.value_or(Buffer()));
    QUICVET_CHECK(kSendsInformation.expect(information.has_value(), "the first flight in ",
                                           attempt.version, " has no valid version_information"));
    QUICVET_CHECK(
        kSendsInformation.expect_equal("Chosen Version", attempt.version, information->chosen));
    const Versions& listed = information->available;
    const Versions possible = offer_of(scenario, attempt.version);
    const auto fits = [&](Version version) {
      return is_reserved(version) || has(possible, version);
    };
    QUICVET_CHECK(kSendsInformation.expect(
        has(listed, attempt.version) && std::all_of(listed.begin(), listed.end(), fits),
        "expected ", attempt.version, " and at most ", possible, ", saw ", listed));
  }
  return {};
}

Verdict client_uses_right_versions(const Exchange& exchange) {
  return for_each_client_event(
      exchange.transcript, [&](const Event& event, const ClientPast& past) {
        for (const SeenDatagram& datagram : event.sent) {
          for (const SeenPacket& packet : datagram.packets) {
            QUICVET_CHECK(packet_has_right_version(exchange, datagram, packet, past));
          }
        }
        return Verdict();
      });
}

}  // namespace quicvet::rules
