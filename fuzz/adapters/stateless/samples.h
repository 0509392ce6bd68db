// Datagrams at the edges of the header formats, for the batteries.
#pragma once

#include "fuzz/adapters/host/target.h"

namespace quicvet::adapters {

// Every packet type of every known version, unknown versions, VN packets and short headers, with
// IDs and sizes on both sides of each limit.
Battery sample_datagrams();

// A datagram of the same size, first byte and version whose two IDs have eight bytes.
Buffer with_ordinary_ids(Bytes datagram);

// "a 1200-byte datagram of v1 with IDs of 8 and 0 bytes"
std::string outline(Bytes datagram);

}  // namespace quicvet::adapters
