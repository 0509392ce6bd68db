// From a link-layer frame to the IP packet in it.
#pragma once

#include <optional>
#include <string_view>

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

struct Skipped {
  // NOLINTNEXTLINE(google-explicit-constructor): most failures are a reason alone.
  Skipped(Skip why, std::string_view words = {}, std::optional<std::uint32_t> code = {})
      : reason(why), what(words), number(code) {}

  Skip reason;
  // Names what was not understood and could hold QUIC: "IP protocol ", 50. Static text.
  std::string_view what;
  std::optional<std::uint32_t> number;
};

template <typename T>
using Unwrapped = tl::expected<T, Skipped>;

// Those that tunnels name too.
enum EtherType : std::uint32_t {
  kIpv4 = 0x0800,
  kBridgedEthernet = 0x6558,
  kIpv6 = 0x86dd,
  kPpp = 0x880b,
  kMpls = 0x8847,
  kErspan = 0x88be,
  kServiceHeader = 0x894f,
};

// Up to four bytes in network byte order, or zero where `bytes` is too short.
std::uint32_t number_at(Bytes bytes, std::size_t offset, std::size_t width);
// Of the Next Protocol field of RFC 8300 and VXLAN-GPE.
std::uint32_t type_of_next_protocol(std::uint32_t protocol);

// Each result runs to the end of the frame, so it can have a trailer.
Unwrapped<Bytes> ip_packet_in(std::uint16_t link_type, Bytes frame);
Unwrapped<Bytes> ip_packet_of_type(std::uint32_t ether_type, Bytes payload);

}  // namespace quicvet::capture
