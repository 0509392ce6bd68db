#include "fuzz/capture/files/link.h"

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
  const std::uint64_t protocol = wire::big_endian(*field);
  if (protocol != 0x21 && protocol != 0x57) return tl::unexpected(Skip::not_udp);
  return reader.rest();
}

Unwrapped<Bytes> ip_in_pppoe(Bytes frame) { return after(6, frame).and_then(ip_in_ppp); }

Unwrapped<Bytes> ip_in_mpls(Bytes frame) {
  wire::Reader reader(frame);
  while (const auto label = reader.u32()) {
    if ((*label & 0x100) != 0) return reader.rest();  // The bottom of the stack.
  }
  return tl::unexpected(Skip::bad_headers);
}

// For a header that has an EtherType at `type_offset`.
Unwrapped<Bytes> ip_by_ether_type(Bytes frame, std::size_t type_offset, std::size_t header_size) {
  while (frame.size() >= header_size) {
    const std::uint64_t type = wire::big_endian(frame.subspan(type_offset, 2));
    frame = frame.subspan(header_size);
    switch (type) {
      case 0x0800:
      case 0x86dd: return frame;
      case 0x8847: return ip_in_mpls(frame);
      case 0x8864: return ip_in_pppoe(frame);
      case 0x8100:
      case 0x88a8:
      case 0x9100:  // A VLAN tag, which ends in another type.
        type_offset = 2;
        header_size = 4;
        break;
      default: return tl::unexpected(Skip::not_udp);
    }
  }
  return tl::unexpected(Skip::bad_headers);
}

}  // namespace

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
    case kLinkPppoe: return ip_in_pppoe(frame);
    case kLinkRaw:
    case kLinkRawOld:
    case kLinkRawOpenBsd:
    case kLinkIpv4:
    case kLinkIpv6: return frame;
    case kLinkNone: return tl::unexpected(Skip::not_udp);
    default: return tl::unexpected(Skip::unknown_link);
  }
}

}  // namespace quicvet::capture
