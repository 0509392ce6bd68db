#include "fuzz/check/judges/header.h"

#include "fuzz/check/cases/datagrams.h"
#include "lib/wire/datagram.h"

namespace quicvet::check {
namespace {

const Rule kHeaderParses("stack.header-parses");
const Rule kLongIdsInNegotiation("stack.header-vn-long-ids");
const Rule kHeaderRefused("stack.header-refused");
const Rule kHeaderFields("stack.header-fields");

// A field that is wrong in one version can be right in another.
Verdict of_field(const Verdict& verdict, Version version, std::string_view name) {
  return verdict.in_case(name, find_version(version) ? text(" in ", version) : "");
}

template <typename Value>
Verdict same_value(Version version, std::string_view name, const Value& expected,
                   const Value& seen) {
  return of_field(kHeaderFields.expect_equal(name, expected, seen), version, name);
}

Verdict same_field(Version version, std::string_view name, Bytes expected, Bytes seen) {
  return of_field(expected.size() == seen.size()
                      ? kHeaderFields.expect_bytes(name, expected, seen)
                      : kHeaderFields.expect(false, name, ": expected ", expected.size(),
                                             " bytes, saw ", seen.size()),
                  version, name);
}

Verdict same_invariants(const wire::LongHeader& expected, const ParsedHeader& seen) {
  QUICVET_CHECK(same_value(expected.version, "version", expected.version, seen.version));
  QUICVET_CHECK(same_field(expected.version, "destination ID", expected.dcid.bytes, seen.dcid));
  return same_field(expected.version, "source ID", expected.scid.bytes, seen.scid);
}

Verdict same_particulars(const wire::Packet& expected, const ParsedHeader& seen) {
  if (seen.type) QUICVET_CHECK(same_value(expected.version, "type", expected.type, *seen.type));
  if (seen.token && expected.type == PacketType::initial) {
    QUICVET_CHECK(same_field(expected.version, "token", expected.token, *seen.token));
  }
  if (!seen.packet_size) return {};
  return same_value(expected.version, "packet size", expected.bytes.size(), *seen.packet_size);
}

Verdict judge_short_header(const HeaderParser& parse, Bytes datagram, std::size_t id_size) {
  const auto seen = parse(datagram, id_size);
  const auto header = wire::parse_short_header(datagram, id_size);
  if (!header) return kHeaderRefused.expect(!seen, "it parsed with an ID of ", id_size, " bytes");
  const auto packet = wire::parse_packet(datagram, {id_size, true});
  if (packet) QUICVET_CHECK(kHeaderParses.expect(seen.has_value(), "it did not parse"));
  if (!seen) return {};
  QUICVET_CHECK(same_field({}, "destination ID", header->dcid.bytes, seen->dcid));
  return packet ? same_particulars(*packet, *seen) : Verdict();
}

// A parser may turn away every version that it does not speak, but an unknown one not for the
// size of an ID.
Verdict judge_refusal(const Capabilities& stack, const HeaderParser& parse,
                      const wire::LongHeader& header, Bytes datagram) {
  const auto packet = wire::parse_packet(datagram, {.require_fixed_bit = true});
  if (header.version == kNegotiationVersion) {
    const Rule& rule = has_long_id(header) ? kLongIdsInNegotiation : kHeaderParses;
    return rule.expect(!packet, "the VN packet did not parse");
  }
  if (stack.speaks(header.version)) {
    const bool is_sound =
        packet && packet->spec && !(packet->type == PacketType::retry && packet->token.empty());
    return kHeaderParses.expect(!is_sound, "it did not parse");
  }
  if (datagram.size() < wire::kMinInitialDatagramSize || find_version(header.version)) return {};
  return kHeaderParses.expect(!parse(with_ordinary_ids(datagram), 0),
                              "it did not parse, though it does with IDs of 8 bytes");
}

Verdict judge_long_header(const Capabilities& stack, const HeaderParser& parse, Bytes datagram) {
  const auto seen = parse(datagram, 0);
  const auto header = wire::parse_long_header(datagram);
  if (!header) return kHeaderRefused.expect(!seen, "it parsed");
  if (!seen) return judge_refusal(stack, parse, *header, datagram);
  QUICVET_CHECK(same_invariants(*header, *seen));

  const auto packet = wire::parse_packet(datagram);
  if (header->version == kNegotiationVersion) {
    if (!packet) return {};
    QUICVET_CHECK((has_long_id(*header) ? kLongIdsInNegotiation : kHeaderParses).expect(true));
    return same_particulars(*packet, *seen);
  }
  if (!stack.speaks(header->version) || !find_version(header->version)) return {};
  if (packet) return same_particulars(*packet, *seen);
  // A parser of the invariants alone knows no version's limits.
  if (!seen->type) return {};
  QUICVET_CHECK(kHeaderRefused.expect(!has_long_id(*header), "it parsed"));
  return kHeaderRefused.expect(seen->type != PacketType::initial || !seen->token ||
                                   seen->token->size() < header->rest.size(),
                               "it parsed with a token that runs past its end");
}

}  // namespace

void judge_header_parser(Trial& trial, const Capabilities& stack, const HeaderParser& parse,
                         Bytes datagram) {
  if (wire::is_long_header(datagram[0])) {
    trial.check(judge_long_header(stack, parse, datagram));
    return;
  }
  for (const std::size_t id_size : {0U, 8U, 20U}) {
    trial.check(judge_short_header(parse, datagram, id_size));
  }
}

}  // namespace quicvet::check
