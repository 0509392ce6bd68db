#include "plain_header.h"

namespace quicvet::wire {
namespace {

constexpr unsigned kSpinBit = 0x20;
constexpr unsigned kKeyPhaseBit = 0x04;

unsigned reserved_shift(PacketType type) { return type == PacketType::one_rtt ? 3 : 2; }

std::uint8_t first_byte_of(const PlainHeader& header) {
  unsigned bits = kFixedBit;
  if (header.type == PacketType::one_rtt) {
    if (header.spin_bit) bits |= kSpinBit;
    if (header.key_phase) bits |= kKeyPhaseBit;
  } else {
    bits = long_first_byte(*header.spec, header.type);
  }
  if (!header.fixed_bit) bits ^= kFixedBit;
  bits |= unsigned{header.reserved_bits} << reserved_shift(header.type);
  return static_cast<std::uint8_t>(bits | (header.number_size - 1U));
}

}  // namespace

PlainHeader plain_header_of(const Packet& packet, std::uint8_t first_byte, PacketNumber number) {
  const bool is_short = packet.type == PacketType::one_rtt;
  return {
      .type = packet.type,
      .spec = packet.spec,
      .dcid = packet.dcid,
      .scid = packet.scid,
      .token = packet.token,
      .number = number,
      .number_size = number_size_in(first_byte),
      .fixed_bit = (first_byte & kFixedBit) != 0,
      .spin_bit = is_short && (first_byte & kSpinBit) != 0,
      .key_phase = is_short && (first_byte & kKeyPhaseBit) != 0,
      .reserved_bits = static_cast<std::uint8_t>((first_byte >> reserved_shift(packet.type)) & 3),
      .token_length_width = packet.token_length_width,
      .length_width = packet.length_width};
}

void write_header(Writer& writer, const PlainHeader& header, std::size_t payload_size) {
  const bool is_short = header.type == PacketType::one_rtt;
  if (!is_protected(header.type)) return writer.fail("packet type", "has no packet number");
  if (!is_short && header.spec == nullptr) return writer.fail("Version", "is not set");
  if (header.number > kMaxPacketNumber) return writer.fail("Packet Number", "is above 2^62-1");
  if (header.number_size == 0 || header.number_size > kMaxPacketNumberSize) {
    return writer.fail("Packet Number Length", "is not 1 to 4");
  }
  if (header.reserved_bits > 3) return writer.fail("Reserved Bits", "do not fit two bits");
  const Packet packet{.type = header.type,
                      .first_byte = first_byte_of(header),
                      .token_length_width = header.token_length_width,
                      .length_width = header.length_width,
                      .version = is_short ? Version{} : header.spec->number,
                      .dcid = header.dcid,
                      .scid = is_short ? ConnectionId{} : header.scid,
                      .token = header.token};
  write_before_body(writer, packet, header.number_size + payload_size + kTagSize);
  writer.integer(truncate_packet_number(header.number, header.number_size), header.number_size);
}

}  // namespace quicvet::wire
