#include "fuzz/capture/files/link.h"

#include <algorithm>
#include <array>

#include "lib/wire/reader.h"

namespace quicvet::capture {
namespace {

Unwrapped<Bytes> after(std::size_t header_size, Bytes frame) {
  if (frame.size() < header_size) return tl::unexpected(Skip::bad_headers);
  return frame.subspan(header_size);
}

// RFC 1661 section 2, with the address and control bytes of RFC 1662 or without them.
Unwrapped<Bytes> ip_in_ppp(Bytes frame) {
  if (frame.size() >= 2 && frame[0] == 0xff && frame[1] == 0x03) frame = frame.subspan(2);
  const bool compressed = !frame.empty() && (frame[0] & 1) != 0;
  wire::Reader reader(frame);
  const auto field = reader.bytes(compressed ? 1 : 2);
  if (!field) return tl::unexpected(Skip::bad_headers);
  const auto protocol = static_cast<std::uint32_t>(wire::big_endian(*field));
  if (protocol == 0x21 || protocol == 0x57) return reader.rest();
  const bool is_control = protocol >= 0x8000;
  return tl::unexpected(Skipped(Skip::not_udp, is_control ? "" : "PPP protocol ", protocol));
}

// A header that leads to another: its size, and the type of what follows.
struct Layer {
  std::size_t size;
  std::uint32_t next;
};

// MPLS does not say what it carries: IP, or a pseudowire with a control word or without (RFC 4448).
Layer mpls_layer(Bytes frame) {
  if ((number_at(frame, 0, 4) & 0x100) == 0) return {4, kMpls};
  const std::uint32_t nibble = number_at(frame, 4, 1) >> 4;
  if (nibble == 4 || nibble == 6) return {4, kIpv4};
  return {number_at(frame, 4, 2) == 0 ? 8U : 4U, kBridgedEthernet};
}

std::optional<Layer> layer_of(std::uint32_t type, Bytes frame) {
  switch (type) {
    case kBridgedEthernet: return Layer{14, number_at(frame, 12, 2)};
    case 0x8100:
    case 0x88a8:
    case 0x9100: return Layer{4, number_at(frame, 2, 2)};  // VLAN tags.
    case 0x8926: return Layer{6, number_at(frame, 4, 2)};  // VN-Tag.
    case 0x88e7: return Layer{4, kBridgedEthernet};        // Provider backbone bridging.
    case 0x8864: return Layer{6, kPpp};                    // PPPoE.
    case kMpls:
    case 0x8848: return mpls_layer(frame);
    case kErspan: return Layer{8, kBridgedEthernet};
    case 0x22eb:  // The third type of ERSPAN, perhaps with a platform's header, and perhaps of IP.
      return Layer{(number_at(frame, 11, 1) & 1) != 0 ? 20U : 12U,
                   (number_at(frame, 10, 1) & 0x7c) == 0x08 ? kIpv4 : kBridgedEthernet};
    case kServiceHeader:  // RFC 8300.
      return Layer{std::size_t{4} * std::max(2U, number_at(frame, 1, 1) & 0x3f),
                   type_of_next_protocol(number_at(frame, 3, 1))};
    default: return std::nullopt;
  }
}

// For a header that has an EtherType at `type_offset`.
Unwrapped<Bytes> ip_by_ether_type(Bytes frame, std::size_t type_offset, std::size_t header_size) {
  return after(header_size, frame).and_then([&](Bytes payload) {
    return ip_packet_of_type(number_at(frame, type_offset, 2), payload);
  });
}

}  // namespace

std::uint32_t number_at(Bytes bytes, std::size_t offset, std::size_t width) {
  if (bytes.size() < offset + width) return 0;
  return static_cast<std::uint32_t>(wire::big_endian(bytes.subspan(offset, width)));
}

std::uint32_t type_of_next_protocol(std::uint32_t protocol) {
  constexpr auto kTypes =
      std::to_array<std::uint32_t>({0xffff, kIpv4, kIpv6, kBridgedEthernet, kServiceHeader, kMpls});
  return kTypes.at(protocol < kTypes.size() ? protocol : 0);
}

Unwrapped<Bytes> ip_packet_of_type(std::uint32_t ether_type, Bytes payload) {
  while (const auto layer = layer_of(ether_type, payload)) {
    if (payload.size() < layer->size) return tl::unexpected(Skip::bad_headers);
    payload = payload.subspan(layer->size);
    ether_type = layer->next;
  }
  if (ether_type == kIpv4 || ether_type == kIpv6) return payload;
  if (ether_type == kPpp) return ip_in_ppp(payload);
  // A length, ARP, Wake-on-LAN, RARP, flow control, LACP, PPPoE discovery, EAPOL, LLDP, PTP,
  // loopback.
  constexpr auto kWithoutIp = std::to_array<std::uint32_t>(
      {0x0806, 0x0842, 0x8035, 0x8808, 0x8809, 0x8863, 0x888e, 0x88cc, 0x88f7, 0x9000});
  const bool is_known = ether_type < 0x600 || std::ranges::count(kWithoutIp, ether_type) > 0;
  return tl::unexpected(Skipped(Skip::not_udp, is_known ? "" : "EtherType ", ether_type));
}

Unwrapped<Bytes> ip_packet_in(std::uint16_t link_type, Bytes frame) {
  switch (link_type) {
    case kLinkEthernet: return ip_by_ether_type(frame, 12, 14);
    case kLinkLinuxCooked: return ip_by_ether_type(frame, 14, 16);
    case kLinkLinuxCooked2: return ip_by_ether_type(frame, 0, 20);
    // The address family's number and byte order differ by system; the IP header says the same.
    case kLinkBsdLoopback:
    case kLinkOpenBsdLoopback: return after(4, frame);
    case kLinkPpp:
    case kLinkPppHdlc: return ip_in_ppp(frame);
    case kLinkPppoe: return ip_packet_of_type(0x8864, frame);
    case kLinkRaw:
    case kLinkRawOld:
    case kLinkRawOpenBsd:
    case kLinkIpv4:
    case kLinkIpv6: return frame;
    case kLinkNone: return tl::unexpected(Skip::not_udp);
    default: return tl::unexpected(Skipped(Skip::unknown_link, "link type ", link_type));
  }
}

}  // namespace quicvet::capture
