#include "invariants.h"

namespace quicvet::wire {

Result<LongHeader> parse_long_header(Bytes datagram) {
  Reader reader(datagram);
  const auto first_byte = reader.u8();
  if (!first_byte) return drop("datagram", "is empty");
  if (!is_long_header(*first_byte)) return drop("Header Form", "is short");
  const auto version = reader.u32();
  if (!version) return drop("Version", "is cut short");
  const auto dcid = reader.prefixed(1);
  if (!dcid) return drop("Destination Connection ID", "is cut short");
  const auto scid = reader.prefixed(1);
  if (!scid) return drop("Source Connection ID", "is cut short");
  return LongHeader{*first_byte, {*version}, {*dcid}, {*scid}, reader.rest()};
}

Result<ShortHeader> parse_short_header(Bytes datagram, std::size_t dcid_size) {
  Reader reader(datagram);
  const auto first_byte = reader.u8();
  if (!first_byte) return drop("datagram", "is empty");
  if (is_long_header(*first_byte)) return drop("Header Form", "is long");
  const auto dcid = reader.bytes(dcid_size);
  if (!dcid) return drop("Destination Connection ID", "is cut short");
  return ShortHeader{*first_byte, {*dcid}, reader.rest()};
}

void write(Writer& writer, const LongHeader& header) {
  if (!is_long_header(header.first_byte)) return writer.fail("Header Form", "is short");
  writer.u8(header.first_byte);
  writer.u32(header.version.value);
  writer.prefixed(1, header.dcid.bytes);
  writer.prefixed(1, header.scid.bytes);
  writer.bytes(header.rest);
}

void write(Writer& writer, const ShortHeader& header) {
  if (is_long_header(header.first_byte)) return writer.fail("Header Form", "is long");
  writer.u8(header.first_byte);
  writer.bytes(header.dcid.bytes);
  writer.bytes(header.rest);
}

}  // namespace quicvet::wire
