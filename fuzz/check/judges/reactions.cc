#include "fuzz/check/judges/reactions.h"

#include "fuzz/judges/frames.h"
#include "props/rules/negotiation/packet_rules.h"

namespace quicvet::check {

const Rule kGenuineAcknowledged("stack.genuine-acknowledged");
const Rule kCoalescedRead("stack.coalesced-after-forgery");
const Rule kOriginalKeysKept("stack.original-keys-kept");
const Rule kForgeryIgnored("stack.forgery-ignored");
const Rule kHandshakeCompletes("stack.handshake-completes");
const Rule kDiscardedIsHarmless("stack.discarded-is-harmless");
const Rule kSurvivesUpdates("stack.key-update-survived");
const Rule kLegalPacketsAccepted("stack.legal-packets-accepted");
const Rule kOtherAddressDropped("stack.other-address-dropped");
const Rule kSwitchAddressChecked("stack.switch-address-checked");
const Rule kLimitsEnforced("stack.limits-enforced");
const Rule kVersionKept("stack.version-kept");
const Rule kPathChallengeAnswered("stack.path-challenge-answered");

namespace {

const Rule kServerIgnoresNegotiation("stack.vn-at-server-ignored");

}  // namespace

bool judge_taken(Trial& trial, const Exchange& exchange, const Rule& rule,
                 const PlaintextPacket& packet, std::string_view what) {
  return trial.expect(rule, exchange.acknowledgment_of(packet) != nullptr, "the ",
                      peer_of(packet.sender), " did not acknowledge ", what);
}

bool judge_dropped(Trial& trial, const Exchange& exchange, const Rule& rule,
                   const PlaintextPacket& packet, std::string_view what) {
  const Role receiver = peer_of(packet.sender);
  const EndState& state = exchange.state(receiver);
  const bool was_taken = exchange.acknowledgment_of(packet) != nullptr;
  return trial.expect(rule, !was_taken && (state.is_open() || &rule == &kInvalidInitialDropped),
                      "on ", what, " the ", receiver, " ",
                      was_taken ? "acknowledged it" : to_text(state));
}

void judge_protocol_violation(Trial& trial, const Exchange& exchange,
                              const PlaintextPacket& packet) {
  // Where loss bits are in use, the reserved bits went out as they are.
  const auto first_byte = static_cast<std::uint8_t>(wire::kFixedBit | packet.reserved_bits << 3);
  const Demand owed = judges::owed_for({packet.sender, packet.type, packet.payload,
                                        packet.spec->number, first_byte, packet.reserved_bits},
                                       exchange.known_of(packet.sender, packet.type));
  if (owed.kind != Demand::refuse) return;
  const Role receiver = peer_of(packet.sender);
  const auto code = exchange.state(receiver).close_code();
  // An invalid Initial may be discarded, since anyone can seal one (RFC 9000 section 11.1).
  const bool is_discarded =
      packet.type == PacketType::initial && !exchange.acknowledgment_of(packet);
  const bool is_empty = packet.payload.empty();
  trial.check(
      owed.rule
          ->expect(code || is_discarded, "on ", a_packet(packet.type), " with ",
                   is_empty ? "no frames" : "reserved bits set", " the ", receiver,
                   " did not close")
          .in_case(packet.type, "-to-", receiver, is_empty ? "-no-frames" : "-reserved-bits"));
  if (code) judge_close_code(trial, receiver, owed.code, *code);
}

bool judge_server_after_negotiation(Trial& trial, const Exchange& exchange) {
  const EndState& server = exchange.state(Role::server);
  return trial.expect(kServerIgnoresNegotiation, server.is_open(), "on a VN packet the server ",
                      server);
}

void judge_close_code(Trial& trial, Role role, ErrorCode expected, std::uint64_t seen) {
  trial.check(close_code_is_right(rules::SeenIn::single_case, role, ErrorCode{seen}, {expected}));
}

Demand demand_of_frames(Bytes frames, PacketType level, Role sender) {
  // The receiver may have any extension, but none is likely to use a type as high as this.
  return judges::owed_for_frames({sender, level, frames},
                                 {.extension_types_below = std::uint64_t{1} << 40});
}

void judge_refusal(Trial& trial, const Exchange& exchange, Role receiver, const Rule& rule,
                   std::string_view what, std::optional<ErrorCode> code) {
  const auto seen = exchange.close_code_of(receiver);
  trial.expect(rule, seen.has_value(), "on ", what, " the ", receiver, " went on");
  if (!seen || !code) return;
  trial.expect(rules::kSpecificCode.single, ErrorCode{*seen} == *code, "on ", what,
               ": error code: expected ", *code, ", saw ", ErrorCode{*seen});
}

}  // namespace quicvet::check
