#include "fuzz/capture/files/tunnel.h"

#include <algorithm>
#include <array>
#include <bit>

namespace quicvet::capture {
namespace {

const auto kNoTunnel = tl::unexpected(Skipped(Skip::bad_headers));

Unwrapped<Bytes> ip_after(std::size_t header_size, std::uint32_t ether_type, Bytes payload) {
  if (payload.size() < header_size) return kNoTunnel;
  return ip_packet_of_type(ether_type, payload.subspan(header_size));
}

// RFC 2784 and RFC 2890; version 1 is PPTP's (RFC 2637), with an acknowledgment number.
Unwrapped<Bytes> in_gre(Bytes payload) {
  const std::uint32_t flags = number_at(payload, 0, 2);
  const std::uint32_t type = number_at(payload, 2, 2);
  const auto words = static_cast<std::size_t>(std::popcount(flags & 0xb080U));
  // The first type of ERSPAN has no header, and no sequence number.
  const bool bare_mirror = type == kErspan && (flags & 0x1000) == 0;
  return ip_after(4 + 4 * words, bare_mirror ? std::uint32_t{kBridgedEthernet} : type, payload);
}

// RFC 7348, and its generic protocol extension.
Unwrapped<Bytes> in_vxlan(Bytes payload) {
  const std::uint32_t flags = number_at(payload, 0, 1);
  if ((flags & 0x78) != 0x08) return kNoTunnel;
  const bool names_protocol = (flags & 0x04) != 0;
  return ip_after(
      8, names_protocol ? type_of_next_protocol(number_at(payload, 3, 1)) : kBridgedEthernet,
      payload);
}

// RFC 8926.
Unwrapped<Bytes> in_geneve(Bytes payload) {
  if ((number_at(payload, 0, 2) & 0xc03f) != 0) return kNoTunnel;
  return ip_after(8 + std::size_t{4} * number_at(payload, 0, 1), number_at(payload, 2, 2), payload);
}

// 3GPP TS 29.281 section 5: a G-PDU, whose extension headers each end in the type of the next.
Unwrapped<Bytes> in_gtp(Bytes payload) {
  if ((number_at(payload, 0, 2) & 0xf0ff) != 0x30ff) return kNoTunnel;
  std::size_t size = (payload[0] & 0x07) != 0 ? 12 : 8;
  while ((payload[0] & 0x04) != 0 && number_at(payload, size - 1, 1) != 0) {
    const std::size_t words = number_at(payload, size, 1);
    if (words == 0) return kNoTunnel;
    size += 4 * words;
  }
  return ip_after(size, kIpv4, payload);
}

// The TaZmen Sniffer Protocol: tagged fields up to tag 1, then the frame.
Unwrapped<Bytes> in_tzsp(Bytes payload) {
  if ((number_at(payload, 0, 4) & 0xfffeffff) != 0x01000001) return kNoTunnel;
  std::size_t at = 4;
  while (at < payload.size() && payload[at] != 1)
    at += payload[at] == 0 ? 1 : 2 + number_at(payload, at + 1, 1);
  return ip_after(at + 1, kBridgedEthernet, payload);
}

// RFC 2661 section 3.1: a data message.
Unwrapped<Bytes> in_l2tp(Bytes payload) {
  const std::uint32_t flags = number_at(payload, 0, 2);
  if ((flags & 0x800f) != 2) return kNoTunnel;
  std::size_t size = 6U + ((flags & 0x4000) != 0 ? 2 : 0) + ((flags & 0x0800) != 0 ? 4 : 0);
  if ((flags & 0x0200) != 0) size += 2 + number_at(payload, size, 2);
  return ip_after(size, kPpp, payload);
}

// RFC 5415 section 4.3: a whole 802.3 frame, without DTLS.
Unwrapped<Bytes> in_capwap(Bytes payload) {
  if ((number_at(payload, 0, 4) & 0xff000180) != 0) return kNoTunnel;
  return ip_after(std::size_t{4} * (number_at(payload, 1, 1) >> 3), kBridgedEthernet, payload);
}

// RFC 7510.
Unwrapped<Bytes> in_mpls(Bytes payload) { return ip_packet_of_type(kMpls, payload); }

// RFC 4380 section 5.1.1: an origin indication may come first.
Unwrapped<Bytes> in_teredo(Bytes payload) {
  return ip_after(number_at(payload, 0, 2) == 0 ? 8 : 0, kIpv6, payload);
}

struct UdpTunnel {
  std::uint16_t port;
  std::string_view name;
  Unwrapped<Bytes> (*unwrap)(Bytes);  // Null for one that is encrypted.
  bool on_any_port = false;           // Its header is evidence enough.
};

constexpr auto kUdpTunnels = std::to_array<UdpTunnel>({
    {4789, "VXLAN", in_vxlan, true},
    {4790, "VXLAN-GPE", in_vxlan},
    {6081, "Geneve", in_geneve, true},
    {2152, "GTP-U", in_gtp, true},
    {4754, "GRE in UDP", in_gre},
    {6635, "MPLS in UDP", in_mpls},
    {37008, "TZSP", in_tzsp},
    {1701, "L2TP", in_l2tp},
    {5247, "CAPWAP", in_capwap},
    {3544, "Teredo", in_teredo},
    {1194, "OpenVPN", nullptr},
    {4500, "ESP in UDP", nullptr},
    {51820, "WireGuard", nullptr},
});

// `lost` bytes were cut off by the snap length.
bool is_ip_packet(Bytes packet, std::size_t lost) {
  constexpr std::size_t kMostTrailer = 32;  // Ethernet's padding and its frame check sequence.
  const std::uint32_t version = number_at(packet, 0, 1) >> 4;
  const std::size_t size = version == 4 ? number_at(packet, 2, 2) : 40 + number_at(packet, 4, 2);
  return (version == 4 || version == 6) && size >= 20 && size <= packet.size() + lost &&
         packet.size() + lost - size <= kMostTrailer;
}

}  // namespace

Unwrapped<Bytes> ip_packet_in_protocol(std::uint8_t protocol, Bytes payload) {
  // ICMP, IGMP, TCP, ICMPv6, no next header, EIGRP, OSPF, PIM, VRRP and SCTP.
  constexpr auto kWithoutUdp =
      std::to_array<std::uint8_t>({1, 2, 6, 58, 59, 88, 89, 103, 112, 132});
  switch (protocol) {
    case 4:
    case 41: return payload;
    case 47: return in_gre(payload);
    case 50: return tl::unexpected(Skipped(Skip::not_udp, "ESP, IP protocol ", protocol));
    case 97: return ip_after(2, kBridgedEthernet, payload);   // RFC 3378.
    case 137: return in_mpls(payload);                        // RFC 4023.
    case 143: return ip_after(0, kBridgedEthernet, payload);  // RFC 8986.
    default: break;
  }
  const bool is_known = std::ranges::count(kWithoutUdp, protocol) > 0;
  return tl::unexpected(Skipped(Skip::not_udp, is_known ? "" : "IP protocol ", protocol));
}

Unwrapped<Bytes> ip_packet_in_udp(std::uint16_t source_port, std::uint16_t destination_port,
                                  Bytes payload, std::size_t size) {
  Skipped skipped(Skip::not_udp);
  for (const UdpTunnel& tunnel : kUdpTunnels) {
    const bool has_port = tunnel.port == destination_port || tunnel.port == source_port;
    if (!has_port && !tunnel.on_any_port) continue;
    const auto inner = tunnel.unwrap != nullptr ? tunnel.unwrap(payload) : kNoTunnel;
    if (inner && is_ip_packet(*inner, size - payload.size())) return inner;
    // ARP, say, is understood. The source port is often a random one.
    const bool is_understood =
        !inner && inner.error().reason == Skip::not_udp && inner.error().what.empty();
    if (tunnel.port == destination_port && !is_understood) skipped = {Skip::not_udp, tunnel.name};
  }
  return tl::unexpected(skipped);
}

}  // namespace quicvet::capture
