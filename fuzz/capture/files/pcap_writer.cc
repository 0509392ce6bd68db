#include "fuzz/capture/files/pcap_writer.h"

#include <algorithm>

#include "lib/wire/writer.h"

namespace quicvet::capture {
namespace {

using Container = PcapForm::Container;
using Link = PcapForm::Link;

constexpr std::array<std::uint16_t, PcapForm::kLinks> kLinkNumbers{1, 1, 113, 276, 101, 0, 9, 1, 1};

void write_link_header(wire::Writer& out, Link link, bool v6) {
  const std::uint16_t ether_type = v6 ? 0x86dd : 0x0800;
  const std::uint16_t ppp_protocol = v6 ? 0x57 : 0x21;
  const auto fields = [&](std::size_t zeros, std::initializer_list<std::uint16_t> values) {
    out.zeros(zeros);
    for (const std::uint16_t value : values) out.u16(value);
  };
  switch (link) {
    case Link::ethernet: return fields(12, {ether_type});
    case Link::vlan: return fields(12, {0x88a8, 7, 0x8100, 8, ether_type});
    case Link::cooked: return fields(14, {ether_type});
    case Link::cooked2: return fields(0, {ether_type, 0, 0, 1, 772, 6, 0, 0, 0, 0});
    case Link::raw: return;
    case Link::loopback: return out.u32(v6 ? 30 << 24 : 2 << 24);
    case Link::ppp: return fields(0, {0xff03, ppp_protocol});
    case Link::pppoe: return fields(12, {0x8864, 0x1100, 1, 0, ppp_protocol});
    case Link::mpls: return fields(12, {0x8847, 1, 0x0040, 2, 0x0140});
  }
}

// RFC 1071. Only the last part may have an odd size.
std::uint16_t checksum_of(std::initializer_list<Bytes> parts) {
  std::uint64_t sum = 0;
  for (const Bytes part : parts) {
    for (std::size_t at = 0; at < part.size(); ++at)
      sum += std::uint64_t{part[at]} << (at % 2 == 0 ? 8 : 0);
  }
  return static_cast<std::uint16_t>(0xffff - sum % 0xffff);
}

struct Piece {
  Bytes content;
  std::size_t offset;
  bool more;
  std::uint16_t id;
};

void write_ipv4(wire::Writer& frame, const Path& path, const Piece& piece, bool options) {
  Buffer header;
  auto out = wire::Writer::appending_to(header);
  out.u16(options ? 0x4600 : 0x4500);
  out.u16((options ? 24 : 20) + piece.content.size());
  out.u16(piece.id);
  out.u16((piece.more ? 0x2000 : 0) | piece.offset / 8);
  out.u32(0x40110000);
  out.bytes(Bytes(path.source.ip).first(4));
  out.bytes(Bytes(path.destination.ip).first(4));
  if (options) out.u32(0x01010100);
  wire::Writer::into(MutableBytes(header).subspan(10)).u16(checksum_of({header}) % 0xffff);
  frame.bytes(header);
  frame.bytes(piece.content);
}

void write_ipv6(wire::Writer& out, const Path& path, const Piece& piece, bool options) {
  const bool fragmented = piece.more || piece.offset > 0;
  const std::uint8_t after_options = fragmented ? 44 : 17;
  out.u32(0x60000000);
  out.u16((options ? 24U : 0U) + (fragmented ? 8U : 0U) + piece.content.size());
  out.u8(options ? 0 : after_options);
  out.u8(64);
  out.bytes(path.source.ip);
  out.bytes(path.destination.ip);
  if (options) {
    out.u16(60 << 8);  // Hop-by-hop options of 8 bytes, then destination options of 16.
    out.zeros(6);
    out.u8(after_options);
    out.u8(1);
    out.zeros(14);
  }
  if (fragmented) {
    out.u16(17 << 8);
    out.u16(piece.offset | (piece.more ? 1U : 0U));
    out.u32(piece.id);
  }
  out.bytes(piece.content);
}

}  // namespace

PcapWriter::PcapWriter(PcapForm form) : form_(form) {
  const std::uint16_t link = kLinkNumbers[static_cast<std::size_t>(form.link)];
  if (form.container < Container::pcapng) {
    number(file_, form.container == Container::pcap ? 0xa1b2c3d4 : 0xa1b23c4d, 4);
    number(file_, 2, 2);
    number(file_, 4, 2);
    number(file_, 0, 8);
    number(file_, form.snap_length, 4);
    number(file_, link, 4);
    return;
  }
  Buffer section;
  number(section, 0x1a2b3c4d, 4);
  number(section, 1, 2);
  number(section, 0, 2);
  number(section, UINT64_MAX, 8);
  block(0x0a0d0d0a, section);
  // Enhanced packets use the second interface, and simple ones can only use the first.
  const std::uint16_t first = form.container == Container::pcapng ? 147 : link;
  for (const std::uint16_t type : {first, link}) {
    Buffer interface;
    number(interface, type, 2);
    number(interface, 0, 2);
    number(interface, form.snap_length, 4);
    block(1, interface);
  }
}

void PcapWriter::number(Buffer& out, std::uint64_t value, std::size_t width) const {
  for (std::size_t i = 0; i < width; ++i) {
    out.push_back(static_cast<std::uint8_t>(value >> (8 * (form_.big_endian ? width - 1 - i : i))));
  }
}

void PcapWriter::block(std::uint32_t type, Buffer body) {
  body.resize((body.size() + 3) / 4 * 4);
  number(file_, type, 4);
  number(file_, body.size() + 12, 4);
  file_.insert(file_.end(), body.begin(), body.end());
  number(file_, body.size() + 12, 4);
}

void PcapWriter::record(const Buffer& frame, std::uint64_t microseconds) {
  const Bytes kept = Bytes(frame).first(std::min(frame.size(), form_.snap_length));
  Buffer body;
  if (form_.container == Container::pcapng) number(body, 1, 4);
  if (form_.container != Container::pcapng_simple) {
    const bool has_seconds = form_.container != Container::pcapng;
    const std::uint64_t scale = form_.container == Container::pcap_nanoseconds ? 1000 : 1;
    number(body, has_seconds ? microseconds / 1'000'000 : microseconds >> 32, 4);
    number(body, has_seconds ? microseconds % 1'000'000 * scale : microseconds, 4);
    number(body, kept.size(), 4);
  }
  number(body, frame.size(), 4);
  body.insert(body.end(), kept.begin(), kept.end());
  if (form_.container >= Container::pcapng)
    return block(form_.container == Container::pcapng ? 6 : 3, body);
  file_.insert(file_.end(), body.begin(), body.end());
}

void PcapWriter::add(const Path& path, Bytes payload, std::uint64_t microseconds) {
  Buffer udp;
  auto header = wire::Writer::appending_to(udp);
  header.u16(path.source.port);
  header.u16(path.destination.port);
  header.u16(8 + payload.size());
  header.u16(0);
  header.bytes(payload);
  // The pseudo-header. An IPv4 address is followed by zeros, which add nothing.
  const std::array<std::uint8_t, 4> protocol_and_length{0, 17, udp[4], udp[5]};
  const std::uint16_t checksum =
      checksum_of({path.source.ip, path.destination.ip, protocol_and_length, udp});
  wire::Writer::into(MutableBytes(udp).subspan(6)).u16(checksum);

  std::vector<Piece> pieces;
  const std::size_t step = form_.fragment_size == 0 ? udp.size() : form_.fragment_size;
  for (std::size_t at = 0; at < udp.size(); at += step) {
    pieces.push_back({Bytes(udp).subspan(at, std::min(step, udp.size() - at)), at,
                      at + step < udp.size(), next_id_});
  }
  ++next_id_;
  if (form_.last_fragment_first) std::reverse(pieces.begin(), pieces.end());
  for (const Piece& piece : pieces) {
    const bool v6 = path.source.ip_version == 6;
    Buffer frame;
    auto out = wire::Writer::appending_to(frame);
    write_link_header(out, form_.link, v6);
    (v6 ? write_ipv6 : write_ipv4)(out, path, piece, form_.ip_options);
    if (form_.link == Link::vlan) out.u32(0xfcfcfcfc);  // A frame check sequence.
    record(frame, microseconds);
  }
}

void PcapWriter::add_secrets(std::string_view key_log) {
  Buffer body;
  number(body, 0x544c534b, 4);
  number(body, key_log.size(), 4);
  body.insert(body.end(), key_log.begin(), key_log.end());
  block(10, body);
}

Address example_address(std::uint8_t ip_version, std::uint8_t host, std::uint16_t port) {
  if (ip_version == 4) return {4, {192, 0, 2, host}, port};
  return {6, {0x20, 0x01, 0x0d, 0xb8, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, host}, port};
}

}  // namespace quicvet::capture
