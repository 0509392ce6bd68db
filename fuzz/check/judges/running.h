// Judges of running servers and clients, whose settings quicvet neither chooses nor knows. Those of
// connection IDs, tokens and refusals serve adapters too.
#pragma once

#include <functional>

#include "fuzz/check/judges/parameters.h"
#include "fuzz/support/frames.h"

namespace quicvet::check {

// Transport parameters of quicvet's own end: the limits on data and streams, and the idle timeout.
inline constexpr std::array<std::pair<std::uint64_t, std::uint64_t>, 7> kOwnLimits{{{0x01, 30000},
                                                                                    {0x04, 1 << 20},
                                                                                    {0x05, 1 << 18},
                                                                                    {0x06, 1 << 18},
                                                                                    {0x07, 1 << 18},
                                                                                    {0x08, 100},
                                                                                    {0x09, 100}}};

// Pairs of versions of which a client is known to prefer the first.
using Preferences = std::set<std::pair<Version, Version>>;

// demand_in_handshake(), but for what an application or an unknown preference may decide.
Demand demand_of_program(const EditedList& edited, const Route& route,
                         std::optional<Profile> profile, const Preferences& preferences);
// From the frames alone.
Demand demand_of_frames(Bytes frames, PacketType level, Role sender);

// The rule by which a connection must go on.
extern const Rule kLegalPacketsAccepted;
extern const Rule kVersionKept;
extern const Rule kPathChallengeAnswered;
// The rule by which a packet must be dropped.
extern const Rule kSourceIdChecked;
extern const Rule kOtherAddressDropped;
extern const Rule kSwitchAddressChecked;
// The rule by which a connection must end.
extern const Rule kLimitsEnforced;

// Its transport parameters, if they are in the extension of its version.
Buffer parameters_of(const Exchange& exchange, Role sender);
// In a 1-RTT packet. `first` is the field after the frame's type.
bool has_sent_frame(const Exchange& exchange, Role sender, std::string_view name,
                    const std::function<bool(const FrameField& first)>& matches);

// Of a `receiver` that has closed, or has been seen to go on. RFC 9000 section 11 and RFC 9001
// section 4.8 allow any code that applies, so another than `code` is only a note.
void judge_refusal(Trial& trial, const Exchange& exchange, Role receiver, const Rule& rule,
                   std::string_view what, std::optional<ErrorCode> code);

void judge_sent_frames(Trial& trial, const SentPacket& packet);
// Of a client's Initial that nothing has answered yet.
void judge_first_id(Trial& trial, const SentPacket& initial);
void judge_client_address(Trial& trial, bool has_moved);
// Of the long headers that `sender` sent in a handshake that nothing disturbed.
// `possible` are the versions that the client offered, or the one that the server chose.
void judge_sent_handshake(Trial& trial, const Exchange& exchange, Role sender,
                          const std::vector<Version>& possible);

// Each of a server. `answered` is whether it sent CRYPTO data or a Retry.
void judge_small_first_datagram(Trial& trial, bool answered);
void judge_damaged_token(Trial& trial, const Exchange& exchange);
// The client has sent nothing but Initials to an ID of its own making.
bool is_amplified(const Exchange& exchange);
void judge_amplification(Trial& trial, const Exchange& exchange);

}  // namespace quicvet::check
