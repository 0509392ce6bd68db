// Judges of how an end takes a protected packet, and of how a handshake ends. Whether a packet was
// taken shows in its receiver's acknowledgments. Each returns whether the rule held.
#pragma once

#include "fuzz/check/judges/exchange.h"
#include "fuzz/check/judges/parameters.h"
#include "fuzz/check/judges/trial.h"
#include "fuzz/judges/packets.h"

namespace quicvet::check {

// The rule by which a packet must be taken.
extern const Rule kGenuineAcknowledged;
extern const Rule kCoalescedRead;
extern const Rule kOriginalKeysKept;
// `what` names the packet.
bool judge_taken(Trial& trial, const Exchange& exchange, const Rule& rule,
                 const PlaintextPacket& packet, std::string_view what);

// The rule by which it must be dropped. kInvalidInitialDropped lets its receiver close instead.
extern const Rule kForgeryIgnored;
using judges::kInvalidInitialDropped;
using judges::kOtherVersionDropped;
using judges::kSourceIdChecked;
extern const Rule kOtherAddressDropped;
extern const Rule kSwitchAddressChecked;
bool judge_dropped(Trial& trial, const Exchange& exchange, const Rule& rule,
                   const PlaintextPacket& packet, std::string_view what);

// Of an authentic packet with reserved bits set or without frames.
void judge_protocol_violation(Trial& trial, const Exchange& exchange,
                              const PlaintextPacket& packet);
bool judge_server_after_negotiation(Trial& trial, const Exchange& exchange);
void judge_close_code(Trial& trial, Role role, ErrorCode expected, std::uint64_t seen);

// The rule by which both ends must complete in one version and stay open.
extern const Rule kHandshakeCompletes;
extern const Rule kDiscardedIsHarmless;
extern const Rule kSurvivesUpdates;

// The rule by which a connection must go on.
extern const Rule kLegalPacketsAccepted;
extern const Rule kVersionKept;
extern const Rule kPathChallengeAnswered;
// The rule by which a connection must end.
extern const Rule kLimitsEnforced;

// What the receiver owes for `frames`, whatever the state of its connection.
Demand demand_of_frames(Bytes frames, PacketType level, Role sender);

// Of a `receiver` that has closed, or has been seen to go on. RFC 9000 section 11 and RFC 9001
// section 4.8 allow any code that applies, so another than `code` is only a note.
void judge_refusal(Trial& trial, const Exchange& exchange, Role receiver, const Rule& rule,
                   std::string_view what, std::optional<ErrorCode> code);

}  // namespace quicvet::check
