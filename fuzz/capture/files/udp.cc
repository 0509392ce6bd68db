#include "fuzz/capture/files/udp.h"

#include <arpa/inet.h>

#include <algorithm>

#include "fuzz/capture/files/tunnel.h"
#include "props/rules/text.h"

namespace quicvet::capture {
namespace {

using IpPayload = UdpReader::IpPayload;

enum IpProtocol : std::uint8_t {
  kHopByHop = 0,
  kUdp = 17,
  kRouting = 43,
  kFragmentHeader = 44,
  kAuthentication = 51,
  kDestinationOptions = 60,
};

constexpr std::size_t kMaxIpPayload = 65535;
constexpr std::size_t kUdpHeaderSize = 8;

std::uint16_t u16_at(Bytes bytes, std::size_t offset) {
  return static_cast<std::uint16_t>(number_at(bytes, offset, 2));
}

Address address_of(std::uint8_t ip_version, Bytes ip) {
  Address address{ip_version};
  std::ranges::copy(ip, address.ip.begin());
  return address;
}

Unwrapped<IpPayload> parse_ipv4(Bytes packet) {
  const std::size_t header_size = std::size_t{4} * (packet[0] & 0x0f);
  if (header_size < 20 || packet.size() < header_size) return tl::unexpected(Skip::bad_headers);
  // Segmentation offload leaves the length 0.
  const std::size_t size = u16_at(packet, 2) == 0 ? packet.size() : u16_at(packet, 2);
  if (size < header_size) return tl::unexpected(Skip::bad_headers);
  return IpPayload{
      .path = {address_of(4, packet.subspan(12, 4)), address_of(4, packet.subspan(16, 4))},
      .protocol = packet[9],
      .content = packet.first(std::min(size, packet.size())).subspan(header_size),
      .size = size - header_size,
      .id = std::uint32_t{packet[9]} << 16 | u16_at(packet, 4),  // RFC 791: an ID is per protocol.
      .offset = std::size_t{8} * (u16_at(packet, 6) & 0x1fff),
      .more_fragments = (packet[6] & 0x20) != 0};
}

Unwrapped<IpPayload> parse_ipv6(Bytes packet) {
  constexpr std::size_t kHeaderSize = 40;
  if (packet.size() < kHeaderSize) return tl::unexpected(Skip::bad_headers);
  const Bytes rest = packet.subspan(kHeaderSize);
  const std::size_t size = u16_at(packet, 4) == 0 ? rest.size() : u16_at(packet, 4);
  return IpPayload{
      .path = {address_of(6, packet.subspan(8, 16)), address_of(6, packet.subspan(24, 16))},
      .protocol = packet[6],
      .content = rest.first(std::min(size, rest.size())),
      .size = size};
}

Unwrapped<IpPayload> parse_ip(Bytes packet) {
  if (packet.empty()) return tl::unexpected(Skip::bad_headers);
  if (packet[0] >> 4 == 4) return parse_ipv4(packet);
  if (packet[0] >> 4 == 6) return parse_ipv6(packet);
  return tl::unexpected(Skip::not_udp);
}

// RFC 8200 section 4, and RFC 4302 section 2.2 for the authentication header.
Unwrapped<IpPayload> after_extension_header(IpPayload payload) {
  const Bytes header = payload.content;
  if (header.size() < 8) return tl::unexpected(Skip::bad_headers);
  std::size_t size = std::size_t{8} * (header[1] + 1U);
  if (payload.protocol == kAuthentication) size = std::size_t{4} * (header[1] + 2U);
  if (payload.protocol == kFragmentHeader) {
    size = 8;
    payload.offset = u16_at(header, 2) & 0xfff8U;
    payload.more_fragments = (header[3] & 1) != 0;
    payload.id = number_at(header, 4, 4);
  }
  if (header.size() < size) return tl::unexpected(Skip::bad_headers);
  payload.protocol = header[0];
  payload.content = header.subspan(size);
  payload.size -= size;
  return payload;
}

Unwrapped<Datagram> parse_udp(std::uint64_t frame, IpPayload ip) {
  if (ip.content.size() < kUdpHeaderSize) return tl::unexpected(Skip::bad_headers);
  const std::size_t size = u16_at(ip.content, 4) == 0 ? ip.size : u16_at(ip.content, 4);
  if (size < kUdpHeaderSize || size > ip.size) return tl::unexpected(Skip::bad_headers);
  ip.path.source.port = u16_at(ip.content, 0);
  ip.path.destination.port = u16_at(ip.content, 2);
  const Bytes held = ip.content.first(std::min(size, ip.content.size()));
  return Datagram{frame, ip.path, held.subspan(kUdpHeaderSize), size - kUdpHeaderSize};
}

}  // namespace

std::string to_text(const Address& address) {
  std::array<char, INET6_ADDRSTRLEN> ip{};
  const bool v6 = address.ip_version == 6;
  inet_ntop(v6 ? AF_INET6 : AF_INET, address.ip.data(), ip.data(), ip.size());
  return text(v6 ? "[" : "", std::string_view(ip.data()), v6 ? "]:" : ":", address.port);
}

Unwrapped<Datagram> UdpReader::read(std::uint64_t frame, Bytes ip_packet) {
  Unwrapped<IpPayload> ip = parse_ip(ip_packet);
  while (ip) {
    if (ip->offset != 0 || ip->more_fragments) {
      ip = reassemble(frame, *ip);
      continue;
    }
    switch (ip->protocol) {
      case kUdp: {
        auto datagram = parse_udp(frame, *ip);
        if (!datagram) return datagram;
        const Path& path = datagram->path;
        const auto inner = ip_packet_in_udp(path.source.port, path.destination.port,
                                            datagram->payload, datagram->size);
        if (!inner) {
          datagram->unread_tunnel = inner.error().what;
          return datagram;
        }
        ip = parse_ip(*inner);
        break;
      }
      case kHopByHop:
      case kRouting:
      case kFragmentHeader:
      case kAuthentication:
      case kDestinationOptions: ip = after_extension_header(*ip); break;
      default: ip = ip_packet_in_protocol(ip->protocol, ip->content).and_then(parse_ip);
    }
  }
  return tl::unexpected(ip.error());
}

UdpReader::Partial& UdpReader::partial_for(std::uint64_t frame, const IpPayload& fragment) {
  // IDs come round again, so an old fragment must not wait for ever.
  while (!partials_.empty() && frame - partials_.front().first_frame > kFragmentPatience) {
    partials_.pop_front();
  }
  for (Partial& partial : partials_) {
    if (partial.id == fragment.id && partial.path == fragment.path) return partial;
  }
  if (partials_.size() == kMaxPartialPackets) partials_.pop_front();
  return partials_.emplace_back(Partial{fragment.path, fragment.id, frame});
}

Unwrapped<IpPayload> UdpReader::reassemble(std::uint64_t frame, IpPayload fragment) {
  const std::size_t end = fragment.offset + fragment.size;
  if (end > kMaxIpPayload) return tl::unexpected(Skip::bad_headers);
  Partial& partial = partial_for(frame, fragment);
  if (partial.content.size() < end) partial.content.resize(end);
  std::ranges::copy(fragment.content,
                    MutableBytes(partial.content).subspan(fragment.offset).begin());
  partial.pieces[fragment.offset] = std::max(partial.pieces[fragment.offset], end);
  if (fragment.offset == 0) partial.protocol = fragment.protocol;
  if (!fragment.more_fragments) partial.size = end;
  if (fragment.content.size() < fragment.size) {
    partial.first_cut = std::min(partial.first_cut, fragment.offset + fragment.content.size());
  }

  std::size_t covered = 0;
  for (const auto& [piece_start, piece_end] : partial.pieces) {
    if (piece_start > covered) break;
    covered = std::max(covered, piece_end);
  }
  if (!partial.size || covered < *partial.size) return tl::unexpected(Skip::fragment);

  reassembled_ = std::move(partial.content);
  const IpPayload whole{partial.path, partial.protocol,
                        Bytes(reassembled_).first(std::min(*partial.size, partial.first_cut)),
                        *partial.size};
  std::erase_if(partials_, [&](const Partial& other) {
    return other.id == fragment.id && other.path == fragment.path;
  });
  return whole;
}

}  // namespace quicvet::capture
