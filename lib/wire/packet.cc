#include "packet.h"

#include <algorithm>

#include "version_negotiation.h"

namespace quicvet::wire {
namespace {

constexpr unsigned kTypeShift = 4;

PacketType long_packet_type(const VersionSpec& spec, std::uint8_t first_byte) {
  const unsigned bits = (first_byte >> kTypeShift) & 0x03U;
  const auto* const found = std::find(spec.type_bits.begin(), spec.type_bits.end(), bits);
  return static_cast<PacketType>(found - spec.type_bits.begin());
}

bool lacks_fixed_bit(std::uint8_t first_byte, const ParseOptions& options) {
  return options.require_fixed_bit && (first_byte & kFixedBit) == 0;
}

bool has_oversized_id(const Packet& packet) {
  return packet.dcid.size() > kMaxConnectionIdSize || packet.scid.size() > kMaxConnectionIdSize;
}

// RFC 9000 section 17.3.1.
Result<Packet> parse_one_rtt(Bytes datagram, const ParseOptions& options) {
  const auto header = parse_short_header(datagram, options.short_dcid_size);
  if (!header) return Failure(header.error());
  if (lacks_fixed_bit(header->first_byte, options)) return drop("Fixed Bit", "is 0");
  if (header->rest.size() < kMinProtectedSize) return drop("packet", "is too short for a sample");
  const Packet packet{.type = PacketType::one_rtt,
                      .first_byte = header->first_byte,
                      .dcid = header->dcid,
                      .body = header->rest,
                      .bytes = datagram};
  if (has_oversized_id(packet)) return drop("connection ID", "is longer than 20 bytes");
  return packet;
}

// RFC 9000 section 17.2.5: no Length; the tag ends the datagram.
Result<> split_retry(Packet& packet) {
  if (packet.body.size() < kTagSize) return drop("Retry Integrity Tag", "is cut short");
  packet.token = packet.body.first(packet.body.size() - kTagSize);
  packet.body = packet.body.last(kTagSize);
  return {};
}

// RFC 9000 sections 17.2.2 to 17.2.4.
Result<> split_protected(Packet& packet) {
  Reader reader(packet.body);
  if (packet.type == PacketType::initial) {
    const auto token_length = reader.varint();
    if (!token_length) return drop("Token Length", "is cut short");
    const auto token = reader.bytes(token_length->value);
    if (!token) return drop("Token", "is cut short");
    packet.token = *token;
    packet.token_length_width = token_length->width;
  }
  const auto length = reader.varint();
  if (!length) return drop("Length", "is cut short");
  const auto body = reader.bytes(length->value);
  if (!body) return drop("Length", "runs past the datagram");
  if (body->size() < kMinProtectedSize) return drop("Length", "is too small for a sample");
  packet.length_width = length->width;
  packet.body = *body;
  packet.bytes = packet.bytes.first(packet.bytes.size() - reader.rest().size());
  return {};
}

}  // namespace

Result<Packet> parse_packet(Bytes datagram, const ParseOptions& options) {
  if (datagram.empty() || !is_long_header(datagram[0])) return parse_one_rtt(datagram, options);
  const auto header = parse_long_header(datagram);
  if (!header) return Failure(header.error());
  Packet packet{.first_byte = header->first_byte,
                .version = header->version,
                .spec = find_version(header->version, options.versions),
                .dcid = header->dcid,
                .scid = header->scid,
                .body = header->rest,
                .bytes = datagram};
  if (packet.version == kNegotiationVersion) {
    if (const auto list = parse_version_negotiation(datagram); !list) return Failure(list.error());
    packet.type = PacketType::version_negotiation;
    return packet;
  }
  // Only the invariants mean anything in another version (RFC 8999 section 5).
  if (packet.spec == nullptr) return packet;

  if (lacks_fixed_bit(packet.first_byte, options)) return drop("Fixed Bit", "is 0");
  if (has_oversized_id(packet)) return drop("connection ID", "is longer than 20 bytes");
  packet.type = long_packet_type(*packet.spec, packet.first_byte);
  const auto split =
      packet.type == PacketType::retry ? split_retry(packet) : split_protected(packet);
  if (!split) return Failure(split.error());
  return packet;
}

std::uint8_t long_first_byte(const VersionSpec& spec, PacketType type) {
  const unsigned bits = spec.type_bits.at(static_cast<std::size_t>(type));
  return static_cast<std::uint8_t>(kHeaderFormBit | kFixedBit | (bits << kTypeShift));
}

void write_before_body(Writer& writer, const Packet& packet, std::size_t body_size) {
  const PacketType type = packet.type;
  if ((is_protected(type) || type == PacketType::retry) && has_oversized_id(packet)) {
    return writer.fail("connection ID", "is longer than 20 bytes");
  }
  if (!packet.token.empty() && type != PacketType::initial && type != PacketType::retry) {
    return writer.fail("Token", "has no place in this packet");
  }
  if (type == PacketType::one_rtt) {
    return write(writer, ShortHeader{packet.first_byte, packet.dcid, {}});
  }
  write(writer, LongHeader{packet.first_byte, packet.version, packet.dcid, packet.scid, {}});
  if (type == PacketType::initial) writer.varint({packet.token.size(), packet.token_length_width});
  writer.bytes(packet.token);
  if (is_protected(type)) writer.varint({body_size, packet.length_width});
}

void write(Writer& writer, const Packet& packet) {
  write_before_body(writer, packet, packet.body.size());
  writer.bytes(packet.body);
}

}  // namespace quicvet::wire
