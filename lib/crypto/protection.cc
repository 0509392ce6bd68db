#include "protection.h"

#include <algorithm>

namespace quicvet::crypto {
namespace {

// RFC 9001 section 5.4.2: the sample starts as if the packet number had four bytes.
HeaderMask::Mask mask_of(HeaderMask& header, Bytes from_packet_number) {
  return header.mask_for(
      from_packet_number.subspan<wire::kMaxPacketNumberSize, wire::kSampleSize>());
}

// RFC 9001 section 5.4.1.
std::uint8_t toggle_first_byte(std::uint8_t first_byte, const HeaderMask::Mask& mask) {
  return first_byte ^ (mask[0] & (wire::is_long_header(first_byte) ? 0x0f : 0x1f));
}

void toggle_number(MutableBytes number, const HeaderMask::Mask& mask) {
  for (std::size_t index = 0; index < number.size(); ++index) number[index] ^= mask[1 + index];
}

}  // namespace

Result<Bytes> seal(PacketKeys& keys, const wire::PlainHeader& header, Bytes payload,
                   wire::Writer& writer) {
  const std::size_t start = writer.size();
  wire::write_header(writer, header, payload.size());
  const std::size_t header_size = writer.size() - start;
  if (payload.size() < wire::min_payload_size(header.number_size)) {
    writer.fail("payload", "is too short for a sample");
  }
  writer.claim(payload.size() + wire::kTagSize);
  const auto written = writer.finish();
  if (!written) return Failure(written.error());

  const MutableBytes packet = written->subspan(start);
  const auto sealed = keys.aead.seal(header.number, packet.first(header_size), payload,
                                     packet.subspan(header_size));
  if (!sealed) {
    writer.fail(sealed.error().field, sealed.error().problem);
    return Failure(sealed.error());
  }
  const MutableBytes from_number = packet.subspan(header_size - header.number_size);
  const auto mask = mask_of(keys.header, from_number);
  packet[0] = toggle_first_byte(packet[0], mask);
  toggle_number(from_number.first(header.number_size), mask);
  return packet;
}

Result<OpenedPacket> unmask_header(HeaderMask& mask, const wire::Packet& packet,
                                   std::optional<PacketNumber> largest_received,
                                   MutableBytes scratch) {
  if (!wire::is_protected(packet.type)) return refuse("packet type", "has no protection");
  if (packet.body.size() < wire::kMinProtectedSize)
    return drop("packet", "is too short for a sample");
  if (scratch.size() < packet.bytes.size()) return refuse("scratch space", "is too small");

  const auto bits = mask_of(mask, packet.body);
  const std::uint8_t first_byte = toggle_first_byte(packet.first_byte, bits);
  const std::size_t number_size = wire::number_size_in(first_byte);
  const MutableBytes header = scratch.first(packet.body_offset() + number_size);
  std::copy_n(packet.bytes.begin(), header.size(), header.begin());
  header[0] = first_byte;
  toggle_number(header.last(number_size), bits);
  const auto truncated = static_cast<std::uint32_t>(wire::big_endian(header.last(number_size)));
  const PacketNumber number = wire::recover_packet_number(truncated, number_size, largest_received);
  return OpenedPacket{wire::plain_header_of(packet, first_byte, number), header, {}};
}

Result<OpenedPacket> decrypt_payload(Aead& aead, const wire::Packet& packet, OpenedPacket unmasked,
                                     MutableBytes scratch) {
  const std::size_t header_size = unmasked.header_bytes.size();
  const auto payload = aead.open(unmasked.header.number, unmasked.header_bytes,
                                 packet.bytes.subspan(header_size), scratch.subspan(header_size));
  if (!payload) return Failure(payload.error());
  unmasked.payload = *payload;
  return unmasked;
}

Result<OpenedPacket> decrypt(PacketKeys& keys, const wire::Packet& packet,
                             std::optional<PacketNumber> largest_received, MutableBytes scratch) {
  auto unmasked = unmask_header(keys.header, packet, largest_received, scratch);
  if (!unmasked) return unmasked;
  return decrypt_payload(keys.aead, packet, *unmasked, scratch);
}

Result<> check_authentic(const OpenedPacket& packet) {
  if (packet.header.reserved_bits != 0) {
    return close_with(ErrorCode::protocol_violation, "Reserved Bits", "are not 0");
  }
  if (packet.payload.empty())
    return close_with(ErrorCode::protocol_violation, "packet", "has no frames");
  return {};
}

Result<OpenedPacket> open(PacketKeys& keys, const wire::Packet& packet,
                          std::optional<PacketNumber> largest_received, MutableBytes scratch) {
  auto opened = decrypt(keys, packet, largest_received, scratch);
  if (!opened) return opened;
  if (const auto checked = check_authentic(*opened); !checked) return Failure(checked.error());
  return opened;
}

}  // namespace quicvet::crypto
