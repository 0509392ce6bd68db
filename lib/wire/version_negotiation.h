// The Version Negotiation packet (RFC 8999 section 6).
#pragma once

#include "invariants.h"

namespace quicvet::wire {

struct VersionNegotiation {
  std::uint8_t unused_bits = kFixedBit;  // The low seven bits of the first byte.
  ConnectionId dcid;
  ConnectionId scid;
  VersionList supported;
};

// Drops any other packet, and one whose list is empty or cut short.
Result<VersionNegotiation> parse_version_negotiation(Bytes datagram);

// The answer to `received`: its IDs swapped, and 0x40 set whatever `random_bits` are (RFC 9000
// section 17.2.1).
VersionNegotiation version_negotiation_for(const LongHeader& received, VersionList supported,
                                           std::uint8_t random_bits = 0);

// The writer fails on an empty list.
void write(Writer& writer, const VersionNegotiation& packet);

}  // namespace quicvet::wire
