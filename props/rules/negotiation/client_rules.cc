// The rules on what a client does during a handshake.
#include <algorithm>

#include "lib/wire/datagram.h"
#include "props/model/negotiation.h"
#include "props/rules/negotiation/exchange_rules.h"
#include "props/rules/negotiation/hello_rules.h"

namespace quicvet::rules {
namespace {

using namespace simulation;

// What the client had been through in its current attempt before an event.
struct ClientPast {
  const SeenPacket* last_initial = nullptr;
  Heard heard = Heard::nothing;  // By the DCID that it took, and its Handshake packets.
  std::vector<Bytes> retry_ids;
  bool maybe_heard = false;  // An Initial reached it.
  Versions versions_heard;
};

const SeenPacket* received_retry(const Event& event) {
  return event.received ? event.received->find(PacketType::retry) : nullptr;
}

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
    if (const SeenPacket* retry = received_retry(event)) past.retry_ids.emplace_back(retry->scid);
    if (!event.sent.empty() && event.sent.back().attempt != event.attempt) past = {};
    for (const SeenDatagram& datagram : event.sent) {
      const SeenPacket* sent = datagram.find(PacketType::initial);
      if (sent != nullptr) past.last_initial = sent;
      if (datagram.find(PacketType::handshake) != nullptr) past.heard = Heard::initial;
      if (sent == nullptr || sent->dcid == transcript.attempts[datagram.attempt].dcid) continue;
      const bool is_of_retry =
          std::ranges::any_of(past.retry_ids, [&](Bytes id) { return same_bytes(id, sent->dcid); });
      past.heard = std::max(past.heard, is_of_retry ? Heard::retry : Heard::initial);
    }
  }
  return {};
}

bool received_version_negotiation(const Event& event) {
  if (!event.received) return false;
  const auto header = wire::parse_long_header(event.received->bytes);
  return header && header->version == kNegotiationVersion;
}

wire::LongHeader first_header(const SeenAttempt& attempt) {
  return {.version = attempt.version, .dcid = {attempt.dcid}, .scid = {attempt.scid}};
}

// Null if the client has no reason that an observer could be sure of.
const Discard* reason_to_ignore_vn(const Transcript& transcript, const Event& event,
                                   const ClientPast& past) {
  const SeenPacket* packet = event.received->find(PacketType::version_negotiation);
  return reason_to_discard_negotiation(
      wire::parse_long_header(event.received->bytes).value(),
      packet != nullptr ? std::span(packet->listed) : std::span<const Version>(),
      first_header(transcript.attempts[event.attempt]),
      event.attempt > 0 ? Heard::version_negotiation : past.heard);
}

std::optional<Version> next_attempt(const Transcript& transcript, const Event& event) {
  if (event.sent.empty() || event.sent.back().attempt == event.attempt) return std::nullopt;
  return transcript.attempts[event.sent.back().attempt].version;
}

wire::Packet parsed_retry(const PlayedScenario& exchange, const Event& event) {
  return wire::parse_packet(event.received->bytes, {.versions = exchange.scenario.table}).value();
}

const Discard* reason_to_ignore_retry(const PlayedScenario& exchange, const Event& event,
                                      const ClientPast& past) {
  return reason_to_discard_retry(parsed_retry(exchange, event),
                                 first_header(exchange.transcript.attempts[event.attempt]),
                                 past.heard);
}

Verdict packet_has_right_version(const PlayedScenario& exchange, const SeenDatagram& datagram,
                                 const SeenPacket& packet, const ClientPast& past) {
  const Version chosen = exchange.transcript.attempts[datagram.attempt].version;
  const Outcome& outcome = exchange.transcript.client;
  if (packet.type == PacketType::zero_rtt)
    return zero_rtt_keeps_version(SeenIn::scenario, chosen, packet.version);
  if (packet.type == PacketType::handshake && outcome.is_complete()) {
    return rule_for_versions(Role::client)
        .expect_equal("Handshake", outcome.version, packet.version)
        .in_case("client-handshake");
  }
  QUICVET_CHECK(rule_for_versions(Role::client)
                    .expect(packet.type != PacketType::version_negotiation &&
                                packet.type != PacketType::retry,
                            "the client sent a ", packet.type, " packet")
                    .in_case("client-", packet.type));
  if (packet.type != PacketType::initial) return {};
  QUICVET_CHECK(
      packet_opens(SeenIn::scenario, Role::client, {packet.type, packet.version}, packet.opened));
  return rule_for_versions(Role::client)
      .expect(packet.version == chosen || has(past.versions_heard, packet.version),
              "expected an Initial in ", chosen, " or the server's version, saw ", packet.version)
      .in_case("client-initial");
}

}  // namespace

Verdict client_ignores_version_negotiation(const PlayedScenario& exchange) {
  return for_each_client_event(exchange.transcript, [&](const Event& event,
                                                        const ClientPast& past) {
    if (!received_version_negotiation(event)) return Verdict();
    const Discard* reason = reason_to_ignore_vn(exchange.transcript, event, past);
    // A client may pass over a reserved version in a list, even its own.
    if (reason == nullptr ||
        (reason->names_version && is_reserved(exchange.transcript.attempts[event.attempt].version)))
      return Verdict();
    return reason->rule.scenario
        .expect(
            !next_attempt(exchange.transcript, event) && event.after.state == event.before.state,
            "the client reacted to a VN packet that ", reason->scenario_words)
        .in_case(reason->case_name);
  });
}

Verdict client_follows_version_negotiation(const PlayedScenario& exchange) {
  const ClientSetup& client = exchange.scenario.client;
  return for_each_client_event(exchange.transcript, [&](const Event& event,
                                                        const ClientPast& past) {
    if (!received_version_negotiation(event) || past.maybe_heard || !event.before.is_pending() ||
        reason_to_ignore_vn(exchange.transcript, event, past) != nullptr) {
      return Verdict();
    }
    return client_follows_negotiation(SeenIn::scenario, event.received->packets.front().listed,
                                      client.preferred, !client.profile,
                                      {next_attempt(exchange.transcript, event),
                                       !event.after.is_pending(), to_text(event.after)});
  });
}

Verdict client_ignores_retry(const PlayedScenario& exchange) {
  return for_each_client_event(exchange.transcript, [&](const Event& event,
                                                        const ClientPast& past) {
    const Discard* reason =
        received_retry(event) != nullptr ? reason_to_ignore_retry(exchange, event, past) : nullptr;
    if (reason == nullptr) return Verdict();
    const SeenPacket* sent = event.first_sent(PacketType::initial);
    const bool follows =
        sent != nullptr && (past.last_initial == nullptr || sent->dcid != past.last_initial->dcid ||
                            sent->token != past.last_initial->token);
    return reason->rule.scenario
        .expect(!follows && event.after.state == event.before.state,
                "the client reacted to a Retry that ", reason->scenario_words)
        .in_case(reason->case_name);
  });
}

Verdict client_follows_retry(const PlayedScenario& exchange) {
  return for_each_client_event(exchange.transcript, [&](const Event& event,
                                                        const ClientPast& past) {
    if (received_retry(event) == nullptr || past.maybe_heard || !event.before.is_pending() ||
        reason_to_ignore_retry(exchange, event, past) != nullptr) {
      return Verdict();
    }
    std::optional<InitialFields> next;
    if (const SeenPacket* sent = event.first_sent(PacketType::initial)) {
      next = {sent->version, sent->dcid, sent->scid, sent->token};
    }
    return first_of(client_follows_retry(SeenIn::scenario, parsed_retry(exchange, event), next));
  });
}

Verdict client_sends_information(const PlayedScenario& exchange) {
  const Scenario& scenario = exchange.scenario;
  if (scenario.client.profile == std::nullopt) return {};
  for (const SeenAttempt& attempt : exchange.transcript.attempts) {
    const VersionSpec* const spec = find_version(attempt.version, scenario.table);
    if (spec == nullptr) continue;
    const auto information = split_information(attempt.information_sent.value_or(Buffer()));
    QUICVET_CHECK(sends_parameters_extension(SeenIn::scenario, Role::client, *spec,
                                             !attempt.lacks_extension));
    QUICVET_CHECK(sends_information(SeenIn::scenario, Role::client, attempt.version,
                                    information.has_value()));
    QUICVET_CHECK(chosen_version_is_right(SeenIn::scenario, Role::client, attempt.version,
                                          information->chosen));
    QUICVET_CHECK(available_versions_are_right(SeenIn::scenario, Role::client, attempt.version,
                                               information->available,
                                               offer_of(scenario, attempt.version)));
  }
  return {};
}

Verdict client_uses_right_versions(const PlayedScenario& exchange) {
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
