// From a link-layer frame to the IP packet in it.
#pragma once

#include "lib/wire/bytes.h"
#include "lib/wire/error.h"

namespace quicvet::capture {

// The LINKTYPE_ numbers of pcap and pcapng.
enum LinkType : std::uint16_t {
  kLinkBsdLoopback = 0,
  kLinkEthernet = 1,
  kLinkPpp = 9,
  kLinkRawOld = 12,
  kLinkRawOpenBsd = 14,
  kLinkPppHdlc = 50,
  kLinkPppoe = 51,
  kLinkRaw = 101,
  kLinkOpenBsdLoopback = 108,
  kLinkLinuxCooked = 113,
  kLinkIpv4 = 228,
  kLinkIpv6 = 229,
  kLinkLinuxCooked2 = 276,
  kLinkNone = 0xffff,  // Ours, for a record that is no packet.
};

// Why a record holds no UDP datagram.
enum class Skip : std::uint8_t {
  unknown_link,
  not_udp,
  bad_headers,  // They are cut off, or their lengths disagree.
  fragment,     // An IP fragment that does not complete its packet.
};

template <typename T>
using Unwrapped = tl::expected<T, Skip>;

// The result runs to the end of the frame, so it can have a trailer.
Unwrapped<Bytes> ip_packet_in(std::uint16_t link_type, Bytes frame);

}  // namespace quicvet::capture
