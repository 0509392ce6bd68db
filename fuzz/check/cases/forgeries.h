// The VN and Retry packets that the cases of the handshake target describe.
#pragma once

#include "fuzz/check/cases/handshake.h"
#include "fuzz/check/cases/packet.h"
#include "lib/wire/invariants.h"

namespace quicvet::check {

// `question` is the header of the client's first flight.
Buffer forge(const ForgedVersionNegotiation& forged, wire::LongHeader question,
             const EndConfig& client);
// `server_id` is the Source ID of the server's Initial, if the client has had one.
Buffer forge(const ForgedRetry& forged, const Capabilities& client, const PlaintextPacket& hello,
             Bytes server_id);

}  // namespace quicvet::check
