#include "props/rules/wire/header.h"

#include "lib/wire/datagram.h"
#include "props/rules/wire/agreement.h"

namespace quicvet::rules {
namespace {

const Rule kInvariants("header.invariants");
const Rule kHeaderFields("header.fields");
const Rule kHeaderRoundTrip("header.round-trip");
const Rule kCoalescing("header.coalescing");

wire::ParseOptions options_of(const model::Receiver& receiver) {
  return {receiver.short_dcid_size, !receiver.allows_greasing,
          known_versions().first(receiver.known_versions)};
}

Verdict long_header_agrees(Bytes datagram) {
  const auto expected = model::long_header(datagram);
  const auto seen = wire::parse_long_header(datagram);
  QUICVET_CHECK(dropped_unless(kInvariants, "long header", expected.has_value(), seen));
  if (!seen) return {};
  QUICVET_CHECK(same_numbers(kInvariants, {{"first byte", expected->first_byte, seen->first_byte},
                                           {"Version", expected->version, seen->version.value}}));
  QUICVET_CHECK(same_views(kInvariants, {{"DCID", expected->dcid, seen->dcid.bytes},
                                         {"SCID", expected->scid, seen->scid.bytes},
                                         {"version-specific data", expected->rest, seen->rest}}));
  return writes_as(kHeaderRoundTrip, datagram, *seen);
}

Verdict short_header_agrees(Bytes datagram, std::size_t dcid_size) {
  const auto expected = model::short_header(datagram, dcid_size);
  const auto seen = wire::parse_short_header(datagram, dcid_size);
  QUICVET_CHECK(dropped_unless(kInvariants, "short header", expected.has_value(), seen));
  if (!seen) return {};
  QUICVET_CHECK(same_views(kInvariants, {{"DCID", expected->dcid, seen->dcid.bytes},
                                         {"version-specific data", expected->rest, seen->rest}}));
  return writes_as(kHeaderRoundTrip, datagram, *seen);
}

Verdict same_packet(const Rule& rule, const model::Packet& expected, const wire::Packet& seen) {
  const VersionSpec* const spec = expected.version ? &spec_of(*expected.version) : nullptr;
  QUICVET_CHECK(
      same_numbers(rule, {{"packet type", static_cast<std::uint64_t>(type_of(expected.kind)),
                           static_cast<std::uint64_t>(seen.type)},
                          {"is protected", expected.has_number(), wire::is_protected(seen.type)},
                          {"first byte", expected.header.first_byte, seen.first_byte},
                          {"Version", expected.header.version, seen.version.value},
                          {"has its version's row", true, spec == seen.spec},
                          {"offset of the body", expected.body_offset(), seen.body_offset()}}));
  return same_views(rule, {{"packet", expected.all, seen.bytes},
                           {"DCID", expected.header.dcid, seen.dcid.bytes},
                           {"SCID", expected.header.scid, seen.scid.bytes},
                           {"token", expected.token, seen.token},
                           {"body", expected.body, seen.body}});
}

}  // namespace

Verdict invariants_agree(Bytes datagram, std::size_t short_dcid_size) {
  QUICVET_CHECK(long_header_agrees(datagram));
  return short_header_agrees(datagram, short_dcid_size);
}

Verdict packet_agrees(Bytes datagram, const model::Receiver& receiver) {
  const auto expected = model::first_packet(datagram, receiver);
  const auto seen = wire::parse_packet(datagram, options_of(receiver));
  QUICVET_CHECK(dropped_unless(kHeaderFields, "packet", expected.has_value(), seen));
  if (!seen) return {};
  QUICVET_CHECK(same_packet(kHeaderFields, *expected, *seen));
  return writes_as(kHeaderRoundTrip, expected->all, *seen);
}

Verdict coalescing_agrees(Bytes datagram, const model::Receiver& receiver) {
  const model::Datagram expected = model::split(datagram, receiver);
  wire::DatagramReader reader(
      datagram, options_of(receiver),
      receiver.keeps_other_ids ? wire::OtherIds::keep : wire::OtherIds::ignore);
  for (const model::Packet& packet : expected.packets) {
    const auto seen = reader.next();
    QUICVET_CHECK(
        kCoalescing.expect(seen.has_value(), "expected the packet ", packet.all, ", saw none"));
    QUICVET_CHECK(same_packet(kCoalescing, packet, *seen));
  }
  const auto extra = reader.next();
  QUICVET_CHECK(
      kCoalescing.expect(!extra, "expected no more packets, saw ", extra ? extra->bytes : Bytes{}));
  QUICVET_CHECK(
      same_views(kCoalescing, {{"bytes that are no packet", expected.left_over, reader.rest()}}));
  return kCoalescing.expect_equal("gives a reason for bytes that are no packet",
                                  !expected.left_over.empty(), reader.error().has_value());
}

}  // namespace quicvet::rules
