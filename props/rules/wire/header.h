// Rules for headers and for the packets of a datagram. Each takes any bytes at all.
#pragma once

#include "props/model/packet.h"
#include "props/rules/rule.h"

namespace quicvet::rules {

// The long and the short header of RFC 8999 parse as in the model, and write back.
Verdict invariants_agree(Bytes datagram, std::size_t short_dcid_size);

// The first packet parses as in the model, and writes back.
Verdict packet_agrees(Bytes datagram, const model::Receiver& receiver);

// The datagram splits into the model's packets.
Verdict coalescing_agrees(Bytes datagram, const model::Receiver& receiver);

}  // namespace quicvet::rules
