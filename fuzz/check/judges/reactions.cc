#include "fuzz/check/judges/reactions.h"

#include "fuzz/support/frames.h"
#include "lib/wire/frames.h"
#include "props/rules/negotiation/packet_rules.h"

namespace quicvet::check {

const Rule kGenuineAcknowledged("stack.genuine-acknowledged");
const Rule kCoalescedRead("stack.coalesced-after-forgery");
const Rule kOriginalKeysKept("stack.original-keys-kept");
const Rule kForgeryIgnored("stack.forgery-ignored");
const Rule kOtherVersionDropped("stack.other-version-dropped");
const Rule kInvalidInitialDropped("stack.invalid-initial-dropped");
const Rule kHandshakeCompletes("stack.handshake-completes");
const Rule kDiscardedIsHarmless("stack.discarded-is-harmless");
const Rule kSurvivesUpdates("stack.key-update-survived");
const Rule kLegalPacketsAccepted("stack.legal-packets-accepted");
const Rule kSourceIdChecked("stack.source-id-checked");
const Rule kOtherAddressDropped("stack.other-address-dropped");
const Rule kSwitchAddressChecked("stack.switch-address-checked");
const Rule kLimitsEnforced("stack.limits-enforced");
const Rule kVersionKept("stack.version-kept");
const Rule kPathChallengeAnswered("stack.path-challenge-answered");

namespace {

const Rule kInvalidFrameCloses("stack.invalid-frame-closes");
const Rule kNamedCode("stack.close-code-specific");
const Rule kViolationCloses("stack.invalid-packet-closes");
const Rule kServerIgnoresNegotiation("stack.vn-at-server-ignored");

// Valid at any moment of any connection.
bool is_always_valid(const WalkedFrame& frame, bool is_alone) {
  // The first ID after that of the handshake; quicvet reads only IDs of one size.
  if (const auto id = frame.new_connection_id) {
    return is_alone && id->size() == 8 && frame.fields[1].number == 1 &&
           frame.fields[2].number == 0;
  }
  constexpr std::array<std::string_view, 6> kNames{"PADDING",     "PING",           "MAX_DATA",
                                                   "MAX_STREAMS", "PATH_CHALLENGE", "NEW_TOKEN"};
  return std::ranges::count(kNames, frame.name) > 0;
}

}  // namespace

bool judge_taken(Trial& trial, const Exchange& exchange, const Rule& rule,
                 const PlaintextPacket& packet, std::string_view what) {
  return !exchange.is_blind() &&
         trial.expect(rule, exchange.acknowledgment_of(packet) != nullptr, "the ",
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
  const Role receiver = peer_of(packet.sender);
  const auto code = exchange.state(receiver).close_code();
  // An invalid Initial may be discarded, since anyone can seal one (RFC 9000 section 11.1).
  const bool is_discarded =
      packet.type == PacketType::initial && !exchange.acknowledgment_of(packet);
  const bool is_empty = packet.payload.empty();
  trial.check(
      kViolationCloses
          .expect(code || is_discarded, "on ", a_packet(packet.type), " with ",
                  is_empty ? "no frames" : "reserved bits set", " the ", receiver, " did not close")
          .in_case(packet.type, "-to-", receiver, is_empty ? "-no-frames" : "-reserved-bits"));
  if (code) judge_close_code(trial, receiver, ErrorCode::protocol_violation, *code);
}

bool judge_server_after_negotiation(Trial& trial, const Exchange& exchange) {
  const EndState& server = exchange.state(Role::server);
  return trial.expect(kServerIgnoresNegotiation, server.is_open(), "on a VN packet the server ",
                      server);
}

void judge_close_code(Trial& trial, Role role, ErrorCode expected, std::uint64_t seen) {
  trial.check(close_code_is_right(rules::SeenIn::single_case, role, ErrorCode{seen}, {expected}));
}

bool is_established(const Exchange& exchange) {
  const EndState& client = exchange.state(Role::client);
  const EndState& server = exchange.state(Role::server);
  return client.has_completed() && client.version == server.version && client.is_open() &&
         server.is_open();
}

bool judge_established(Trial& trial, const Exchange& exchange, const Rule& rule,
                       std::string_view after) {
  return trial.expect(rule, is_established(exchange), after, after.empty() ? "" : " ",
                      "the client ", exchange.state(Role::client), " and the server ",
                      exchange.state(Role::server));
}

Demand demand_of_frames(Bytes frames, PacketType level, Role sender) {
  constexpr std::uint64_t kLastOfRfc9000 = 0x1e;
  constexpr std::uint64_t kAboveAllExtensions = std::uint64_t{1} << 40;
  for (wire::Reader reader(frames); !reader.empty();) {
    const bool is_first = reader.rest().size() == frames.size();
    const auto type = wire::Reader(reader.rest()).varint();
    if (!type || type->width != wire::shortest_width(type->value)) return {Demand::either};
    const auto refusal = [](std::string why, std::string name, ErrorCode code, bool any_code) {
      return Demand{Demand::refuse,       std::move(why),  code,
                    &kInvalidFrameCloses, std::move(name), any_code};
    };
    if (type->value > kLastOfRfc9000) {
      if (type->value < kAboveAllExtensions) return {Demand::either};
      return refusal("a frame of an unknown type", "unknown frame", ErrorCode::frame_encoding_error,
                     level != PacketType::one_rtt);
    }
    const FrameKind& kind = *find_frame_kind(type->value);
    const std::string_view name = kind.name;
    // Its receiver may fall silent.
    if (kind.type == FrameType::connection_close) return {Demand::either};
    const auto frame = take_frame(reader);
    if (!wire::check_frame_type(type->value, level)) {
      return refusal(text("a frame that it may not have (", name, ")"), "frame out of place",
                     ErrorCode::protocol_violation, !frame || !reader.empty());
    }
    // The state of a stream, of the handshake or of an acknowledged packet can give another code.
    const bool has_state = name.find("STREAM") != name.npos ||
                           kind.type == FrameType::stop_sending || kind.type == FrameType::crypto ||
                           kind.type == FrameType::ack || kind.type == FrameType::new_token;
    if (!frame) {
      return refusal(text("a frame that is cut short (", name, ")"), "cut frame",
                     ErrorCode::frame_encoding_error, has_state);
    }
    if (const auto valid = check_frame(*frame, level, sender); !valid) {
      const Error& error = valid.error();
      return refusal(text(name, " (its ", error.field, " ", error.problem, ")"),
                     text(name, " ", error.field), error.code, has_state || !reader.empty());
    }
    if (!is_always_valid(*frame, is_first && reader.empty())) return {Demand::either};
  }
  return {};
}

void judge_refusal(Trial& trial, const Exchange& exchange, Role receiver, const Rule& rule,
                   std::string_view what, std::optional<ErrorCode> code) {
  const auto seen = exchange.close_code_of(receiver);
  trial.expect(rule, seen.has_value(), "on ", what, " the ", receiver, " went on");
  if (!seen || !code) return;
  trial.expect(kNamedCode, ErrorCode{*seen} == *code, "on ", what, ": error code: expected ", *code,
               ", saw ", ErrorCode{*seen});
}

}  // namespace quicvet::check
