// From a tunnel's payload to the IP packet in it: mirror ports, clouds, mobile networks and VPNs
// without encryption.
#pragma once

#include "fuzz/capture/files/link.h"

namespace quicvet::capture {

// For an IP protocol that is neither UDP nor an extension header.
Unwrapped<Bytes> ip_packet_in_protocol(std::uint8_t protocol, Bytes payload);

// QUIC can have any port, so only a payload that leads to an IP header of the right length counts
// as a tunnel. `size` is the payload's on the wire. A failure has a name if a port is a tunnel's.
Unwrapped<Bytes> ip_packet_in_udp(std::uint16_t source_port, std::uint16_t destination_port,
                                  Bytes payload, std::size_t size);

}  // namespace quicvet::capture
