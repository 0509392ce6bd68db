// Judges of what an end sends of its own accord.
#pragma once

#include "fuzz/check/cases/capabilities.h"
#include "fuzz/check/judges/exchange.h"
#include "fuzz/check/judges/trial.h"

namespace quicvet::check {

void judge_datagram(Trial& trial, const Exchange& exchange, const Datagram& datagram,
                    bool may_grease);
// Of the exchange's newest datagram.
void judge_sent_datagram(Trial& trial, const Exchange& exchange);

// The transport parameters that `sender` sent in a handshake.
void judge_sent_parameters(Trial& trial, const Exchange& exchange, const Pairing& stacks,
                           const EndConfig& sender, bool after_version_negotiation);

// Of a client's Initial that nothing has answered yet.
void judge_first_id(Trial& trial, const SentPacket& initial);
void judge_client_address(Trial& trial, bool has_moved);
// Of the long headers that `sender` sent in a handshake that nothing disturbed.
// `possible` are the versions that the client offered, or the one that the server chose.
void judge_sent_handshake(Trial& trial, const Exchange& exchange, Role sender,
                          const std::vector<Version>& possible);

}  // namespace quicvet::check
