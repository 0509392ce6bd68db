#include "props/model/packet.h"

#include <algorithm>

namespace quicvet::model {
namespace {

// What every version in the table asks of every header.
bool is_acceptable(const Invariants& header, const Receiver& receiver) {
  const bool fixed_bit = (header.first_byte & 0x40) != 0;
  return (fixed_bit || receiver.allows_greasing) && header.dcid.size() <= 20 &&
         header.scid.size() <= 20;
}

// RFC 9001 section 5.4.2.
bool has_sample(View body) { return body.size() >= 4 + 16; }

std::optional<Packet> short_packet(View datagram, const Receiver& receiver) {
  const auto header = short_header(datagram, receiver.short_dcid_size);
  if (!header || !is_acceptable(*header, receiver) || !has_sample(header->rest)) return {};
  return Packet{Kind::one_rtt, *header, nullptr, {}, header->rest, datagram};
}

}  // namespace

std::optional<Invariants> long_header(View datagram) {
  Cursor in{datagram};
  const Invariants header{static_cast<std::uint8_t>(in.number(1)),
                          static_cast<std::uint32_t>(in.number(4)), in.vector(1), in.vector(1),
                          in.left};
  if (in.overrun || header.first_byte < 128) return {};
  return header;
}

std::optional<Invariants> short_header(View datagram, std::size_t dcid_size) {
  Cursor in{datagram};
  const Invariants header{
      static_cast<std::uint8_t>(in.number(1)), 0, in.take(dcid_size), {}, in.left};
  if (in.overrun || header.first_byte >= 128) return {};
  return header;
}

bool Packet::has_number() const {
  return kind != Kind::retry && kind != Kind::negotiation && kind != Kind::unknown;
}

std::optional<Packet> first_packet(View datagram, const Receiver& receiver) {
  const auto header = long_header(datagram);
  if (!header) return short_packet(datagram, receiver);
  const View rest = header->rest;
  if (header->version == 0) {
    if (rest.empty() || rest.size() % 4 != 0) return {};
    return Packet{Kind::negotiation, *header, nullptr, {}, rest, datagram};
  }
  const Version* const version = version_numbered(header->version);
  if (version == nullptr || version->place() >= receiver.known_versions) {
    return Packet{Kind::unknown, *header, nullptr, {}, rest, datagram};
  }
  if (!is_acceptable(*header, receiver)) return {};
  const Kind kind = version->kind_by_type_bits[header->first_byte / 16 % 4];
  if (kind == Kind::retry) {
    if (rest.size() < 16) return {};
    return Packet{kind, *header, version, rest.first(rest.size() - 16), rest.last(16), datagram};
  }
  Cursor in{rest};
  const View token = kind == Kind::initial ? in.take(in.varint()) : View{};
  const View body = in.take(in.varint());
  if (in.overrun || !has_sample(body)) return {};
  return Packet{kind,  *header, version,
                token, body,    datagram.first(datagram.size() - in.left.size())};
}

Datagram split(View datagram, Receiver receiver) {
  Datagram parts{{}, datagram};
  while (const auto packet = first_packet(parts.left_over, receiver)) {
    if (!parts.packets.empty()) {
      const auto is_zero = [](std::uint8_t byte) { return byte == 0; };
      if (!packet->has_number() || std::ranges::all_of(parts.left_over, is_zero)) break;
    }
    if (parts.packets.empty() || receiver.keeps_other_ids ||
        same(packet->header.dcid, parts.packets[0].header.dcid)) {
      parts.packets.push_back(*packet);
    }
    receiver.short_dcid_size = parts.packets[0].header.dcid.size();
    parts.left_over = parts.left_over.subspan(packet->all.size());
  }
  return parts;
}

Octets header_bytes(const Header& header, std::size_t payload_size) {
  Octets out;
  out.reserve(64 + header.token.size());
  const std::size_t common_bits = (header.fixed_bit ? 64 : 0) + (header.number_size - 1);
  if (header.kind == Kind::one_rtt) {
    const unsigned bits =
        (header.spin_bit ? 32 : 0) + header.reserved_bits * 8 + (header.key_phase ? 4 : 0);
    put_number(out, bits + common_bits, 1);
    put(out, header.dcid);
  } else {
    const unsigned bits =
        128U + header.version->type_bits(header.kind) * 16U + header.reserved_bits * 4;
    put_number(out, bits + common_bits, 1);
    put_number(out, header.version->number, 4);
    put_vector(out, header.dcid, 1);
    put_vector(out, header.scid, 1);
    if (header.kind == Kind::initial) {
      put_varint(out, header.token.size(), header.token_length_size);
      put(out, header.token);
    }
    put_varint(out, header.number_size + payload_size + 16, header.length_size);
  }
  put_number(out, header.number, header.number_size);
  return out;
}

Octets long_header_bytes(const Invariants& header) {
  Octets out;
  out.reserve(7 + header.dcid.size() + header.scid.size() + header.rest.size());
  put_number(out, header.first_byte, 1);
  put_number(out, header.version, 4);
  put_vector(out, header.dcid, 1);
  put_vector(out, header.scid, 1);
  put(out, header.rest);
  return out;
}

void change_version(std::span<std::uint8_t> header, Kind kind, const Version& to) {
  header[0] = static_cast<std::uint8_t>((header[0] & 0xcf) + to.type_bits(kind) * 16);
  for (std::size_t i = 0; i < 4; ++i)
    header[4 - i] = static_cast<std::uint8_t>(to.number >> (8 * i));
}

}  // namespace quicvet::model
