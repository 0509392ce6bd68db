// The rules on what a server does during a handshake.
#include <algorithm>

#include "lib/crypto/retry.h"
#include "lib/wire/invariants.h"
#include "props/model/negotiation.h"
#include "props/rules/negotiation/exchange_rules.h"

namespace quicvet::rules {
namespace {

using namespace simulation;

const Rule kVnOnlyWhenDue("server.vn-only-when-due");
const Rule kVnWhenDue("server.vn-when-due");
const Rule kVnContent("server.vn-content");
const Rule kRetryVersion("server.retry-version");
const Rule kChecksInformation("server.checks-information");
const Rule kServerVersions("server.packet-versions");

constexpr std::size_t kFullSize = 1200;

// What one server instance took in and gave out.
struct ServerView {
  Versions hello_versions;  // Of the Initials with CRYPTO data that reached it.
  Versions initial_versions;
  std::vector<const SeenPacket*> sent;
  std::optional<Version> crypto_version;  // Of its first CRYPTO data.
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
    for (const SeenDatagram& datagram : event.sent) {
      for (const SeenPacket& packet : datagram.packets) {
        view.sent.push_back(&packet);
        if (packet.has_crypto && !view.crypto_version) view.crypto_version = packet.version;
      }
    }
  }
  return view;
}

std::optional<Buffer> information_heard(const Exchange& exchange, std::size_t attempt) {
  if (!exchange.scenario.exchanges_information()) return std::nullopt;
  return exchange.transcript.attempts[attempt].information_delivered;
}

Verdict vn_is_right(const SeenPacket& packet, const wire::LongHeader& received, std::size_t size,
                    const ServerSetup& server) {
  QUICVET_CHECK(kVnOnlyWhenDue.expect(received.version != kNegotiationVersion,
                                      "a VN packet answered a VN packet"));
  QUICVET_CHECK(kVnOnlyWhenDue.expect(size >= kFullSize,
                                      "a VN packet answered a datagram below 1,200 bytes"));
  QUICVET_CHECK(kVnOnlyWhenDue.expect(!has(server.acceptable, received.version),
                                      "a VN packet answered the acceptable version ",
                                      received.version));
  QUICVET_CHECK(kVnContent.expect(
      same_bytes(packet.dcid, received.scid.bytes) && same_bytes(packet.scid, received.dcid.bytes),
      "the VN packet does not echo the IDs, swapped"));
  Versions listed = packet.listed;
  std::erase_if(listed, is_reserved);
  const auto holds_all = [](const Versions& whole, const Versions& part) {
    return std::all_of(part.begin(), part.end(),
                       [&](Version version) { return has(whole, version); });
  };
  return kVnContent.expect(holds_all(listed, server.offered) && holds_all(server.offered, listed),
                           "expected ", server.offered, ", saw ", listed);
}

// Whether a server may answer one of the first flights that reached it in `version`.
bool may_negotiate(const Exchange& exchange, std::size_t attempt, const ServerView& view,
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

Verdict instance_checks_information(const Exchange& exchange, std::size_t index) {
  const Attempt& attempt = exchange.transcript.attempts[index];
  const std::optional<Profile> profile = exchange.scenario.server.profile;
  const ServerView view = view_of(exchange.transcript, index);
  const auto value = information_heard(exchange, index);
  // With Initials in two versions, only the server knows which it took for the original.
  if (!value || view.hello_versions.size() != 1) return {};
  const Version in_use = view.hello_versions.front();
  if (!objections_to(*value, in_use, profile).empty()) {
    QUICVET_CHECK(kChecksInformation.expect(!view.crypto_version, "expected a close for ", *value,
                                            " in a first flight in ", in_use,
                                            "; the server went on"));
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
  const bool blames_information =
      code == ErrorCode::transport_parameter_error || code == negotiation_code(profile);
  const bool is_about_token = code == ErrorCode{0x0b};  // INVALID_TOKEN, after a forged Retry.
  if (!attempt.server.is_closed() || is_about_token || (right.empty() && !blames_information))
    return {};
  return close_code_is_right(Role::server, code, right);
}

Verdict instance_uses_right_versions(const Exchange& exchange, std::size_t attempt) {
  const ServerView view = view_of(exchange.transcript, attempt);
  const Outcome& outcome = exchange.transcript.attempts[attempt].server;
  if (view.crypto_version) {
    QUICVET_CHECK(kServerVersions.expect(
        may_negotiate(exchange, attempt, view, *view.crypto_version), "the server negotiated ",
        *view.crypto_version, ", which is not acceptable, offered and compatible"));
  }
  if (outcome.is_complete()) {
    QUICVET_CHECK(kServerVersions.expect_equal(
        "the version of its CRYPTO data", std::optional(outcome.version), view.crypto_version));
  }
  for (const SeenPacket* packet : view.sent) {
    QUICVET_CHECK(kServerVersions.expect(packet->type != PacketType::zero_rtt,
                                         "the server sent a 0-RTT packet"));
    if (packet->has_crypto || packet->type == PacketType::handshake) {
      QUICVET_CHECK(kServerVersions.expect_equal("a packet with CRYPTO data", view.crypto_version,
                                                 std::optional(packet->version)));
    } else if (packet->type == PacketType::initial) {
      QUICVET_CHECK(kServerVersions.expect(packet->opened, "an Initial in ", packet->version,
                                           " does not open"));
      // A server that closes may have picked its version already.
      QUICVET_CHECK(kServerVersions.expect(has(view.initial_versions, packet->version) ||
                                               packet->version == view.crypto_version ||
                                               outcome.is_closed(),
                                           "an Initial is in ", packet->version,
                                           ", neither the original nor the negotiated version"));
    }
  }
  return {};
}

}  // namespace

Verdict server_answers_with_version_negotiation(const Exchange& exchange) {
  std::vector<bool> has_connection(exchange.transcript.attempts.size());
  for (const Event& event : exchange.transcript.events) {
    if (event.role != Role::server) continue;
    if (event.first_sent(PacketType::initial) != nullptr) has_connection[event.attempt] = true;
    const SeenPacket* answer = event.first_sent(PacketType::version_negotiation);
    const Bytes datagram = event.received ? Bytes(event.received->bytes) : Bytes();
    const auto header = wire::parse_long_header(datagram);
    const ServerSetup server = exchange.scenario.server_for(event.attempt);
    if (answer != nullptr) {
      QUICVET_CHECK(
          kVnOnlyWhenDue.expect(header.has_value(), "a VN packet answered no long header"));
      QUICVET_CHECK(vn_is_right(*answer, *header, datagram.size(), server));
    }
    if (header && header->version != kNegotiationVersion && datagram.size() >= kFullSize &&
        !has(server.acceptable, header->version) && !has(server.convertible, header->version) &&
        !server.offered.empty() && event.before.is_pending() && !has_connection[event.attempt]) {
      QUICVET_CHECK(kVnWhenDue.expect(answer != nullptr, "no VN packet answered ", header->version,
                                      " with a DCID of ", header->dcid.size(), " bytes"));
    }
  }
  return {};
}

Verdict server_retries_in_original_version(const Exchange& exchange) {
  for (const Event& event : exchange.transcript.events) {
    if (event.role != Role::server || !event.received || event.received->packets.empty()) continue;
    const SeenPacket& cause = event.received->packets.front();
    for (const SeenDatagram& datagram : event.sent) {
      if (datagram.find(PacketType::retry) == nullptr) continue;
      const wire::Packet retry =
          wire::parse_packet(datagram.bytes, {.versions = exchange.scenario.table}).value();
      QUICVET_CHECK(
          kRetryVersion.expect_equal("the Retry's version", cause.version, retry.version));
      QUICVET_CHECK(kRetryVersion.expect(crypto::verify_retry(retry, {cause.dcid}).has_value(),
                                         "the tag of a Retry in ", retry.version, " is wrong"));
    }
  }
  return {};
}

Verdict server_checks_information(const Exchange& exchange) {
  for (std::size_t attempt = 0; attempt < exchange.transcript.attempts.size(); ++attempt) {
    QUICVET_CHECK(instance_checks_information(exchange, attempt));
  }
  return {};
}

Verdict server_uses_right_versions(const Exchange& exchange) {
  for (std::size_t attempt = 0; attempt < exchange.transcript.attempts.size(); ++attempt) {
    QUICVET_CHECK(instance_uses_right_versions(exchange, attempt));
  }
  return {};
}

}  // namespace quicvet::rules
