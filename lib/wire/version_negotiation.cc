#include "version_negotiation.h"

namespace quicvet::wire {
namespace {

constexpr std::uint8_t kUnusedBits = 0x7f;

}  // namespace

Result<VersionNegotiation> parse_version_negotiation(Bytes datagram) {
  const auto header = parse_long_header(datagram);
  if (!header) return Failure(header.error());
  if (header->version != kNegotiationVersion) return drop("Version", "is not 0");
  const auto supported = VersionList::from(header->rest);
  if (!supported) return drop("Supported Version", "is cut short");
  if (supported->empty()) return drop("Supported Version", "is missing");
  const auto unused_bits = static_cast<std::uint8_t>(header->first_byte & kUnusedBits);
  return VersionNegotiation{unused_bits, header->dcid, header->scid, *supported};
}

VersionNegotiation version_negotiation_for(const LongHeader& received, VersionList supported,
                                           std::uint8_t random_bits) {
  const auto unused_bits = static_cast<std::uint8_t>((random_bits & kUnusedBits) | kFixedBit);
  return {unused_bits, received.scid, received.dcid, supported};
}

void write(Writer& writer, const VersionNegotiation& packet) {
  if (packet.supported.empty()) return writer.fail("Supported Version", "is missing");
  const auto first_byte = static_cast<std::uint8_t>(kHeaderFormBit | packet.unused_bits);
  write(writer, LongHeader{first_byte, kNegotiationVersion, packet.dcid, packet.scid,
                           packet.supported.bytes()});
}

}  // namespace quicvet::wire
