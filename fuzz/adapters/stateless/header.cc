// parse_header against the reference. The input is a UDP payload.
#include "fuzz/adapters/stateless/samples.h"
#include "lib/wire/datagram.h"

namespace quicvet::adapters {
namespace {

const Rule kHeaderParses("stack.header-parses");
const Rule kLongIdsInNegotiation("stack.header-vn-long-ids");
const Rule kHeaderRefused("stack.header-refused");
const Rule kHeaderFields("stack.header-fields");

// By QUICVET_TYPE_*.
constexpr std::array kToldTypes{PacketType::unknown,  PacketType::initial,
                                PacketType::zero_rtt, PacketType::handshake,
                                PacketType::retry,    PacketType::version_negotiation,
                                PacketType::one_rtt};

std::optional<quicvet_header> parse_with(const Adapter& adapter, Bytes datagram,
                                         std::size_t short_id_size) {
  quicvet_header header{.token = {nullptr, QUICVET_UNTOLD}, .packet_size = QUICVET_UNTOLD};
  if (!adapter->parse_header(to_c(datagram), short_id_size, &header)) return std::nullopt;
  return header;
}

Verdict same_field(std::string_view name, Bytes expected, quicvet_bytes seen) {
  QUICVET_CHECK(kHeaderFields.expect(expected.size() == seen.size, name, ": expected ",
                                     expected.size(), " bytes, saw ", seen.size));
  return kHeaderFields.expect_bytes(name, expected, from_c(seen));
}

Verdict same_invariants(const wire::LongHeader& expected, const quicvet_header& seen) {
  QUICVET_CHECK(kHeaderFields.expect_equal("version", expected.version, Version{seen.version}));
  QUICVET_CHECK(same_field("destination ID", expected.dcid.bytes, seen.destination));
  return same_field("source ID", expected.scid.bytes, seen.source);
}

Verdict same_particulars(const wire::Packet& expected, const quicvet_header& seen) {
  if (seen.type != QUICVET_TYPE_UNTOLD) {
    const PacketType type = kToldTypes.at(seen.type < kToldTypes.size() ? seen.type : 0);
    QUICVET_CHECK(kHeaderFields.expect_equal("type", expected.type, type));
  }
  if (seen.token.size != QUICVET_UNTOLD && expected.type == PacketType::initial) {
    QUICVET_CHECK(same_field("token", expected.token, seen.token));
  }
  if (seen.packet_size == QUICVET_UNTOLD) return {};
  return kHeaderFields.expect_equal("packet size", expected.bytes.size(), seen.packet_size);
}

bool has_long_id(const wire::LongHeader& header) {
  return std::max(header.dcid.size(), header.scid.size()) > kMaxConnectionIdSize;
}

Verdict judge_short_header(const Adapter& adapter, Bytes datagram, std::size_t id_size) {
  const auto seen = parse_with(adapter, datagram, id_size);
  const auto header = wire::parse_short_header(datagram, id_size);
  if (!header) return kHeaderRefused.expect(!seen, "it parsed with an ID of ", id_size, " bytes");
  const auto packet = wire::parse_packet(datagram, {id_size, true});
  if (packet) QUICVET_CHECK(kHeaderParses.expect(seen.has_value(), "it did not parse"));
  if (!seen) return {};
  QUICVET_CHECK(same_field("destination ID", header->dcid.bytes, seen->destination));
  return packet ? same_particulars(*packet, *seen) : Verdict();
}

// A parser may turn away every version that it does not speak, but an unknown one not for the
// size of an ID.
Verdict judge_refusal(const Adapter& adapter, const wire::LongHeader& header, Bytes datagram) {
  const auto packet = wire::parse_packet(datagram, {.require_fixed_bit = true});
  if (header.version == kNegotiationVersion) {
    const Rule& rule = has_long_id(header) ? kLongIdsInNegotiation : kHeaderParses;
    return rule.expect(!packet, "the VN packet did not parse");
  }
  if (adapter.speaks(header.version)) {
    const bool is_sound =
        packet && packet->spec && !(packet->type == PacketType::retry && packet->token.empty());
    return kHeaderParses.expect(!is_sound, "it did not parse");
  }
  if (datagram.size() < wire::kMinInitialDatagramSize || find_version(header.version)) return {};
  return kHeaderParses.expect(!parse_with(adapter, with_ordinary_ids(datagram), 0),
                              "it did not parse, though it does with IDs of 8 bytes");
}

Verdict judge_long_header(const Adapter& adapter, Bytes datagram) {
  const auto seen = parse_with(adapter, datagram, 0);
  const auto header = wire::parse_long_header(datagram);
  if (!header) return kHeaderRefused.expect(!seen, "it parsed");
  if (!seen) return judge_refusal(adapter, *header, datagram);
  QUICVET_CHECK(same_invariants(*header, *seen));

  const auto packet = wire::parse_packet(datagram);
  if (header->version == kNegotiationVersion) {
    if (!packet) return {};
    QUICVET_CHECK((has_long_id(*header) ? kLongIdsInNegotiation : kHeaderParses).expect(true));
    return same_particulars(*packet, *seen);
  }
  if (!adapter.speaks(header->version) || !find_version(header->version)) return {};
  if (packet) return same_particulars(*packet, *seen);
  // A parser of the invariants alone knows no version's limits.
  if (seen->type == QUICVET_TYPE_UNTOLD) return {};
  QUICVET_CHECK(kHeaderRefused.expect(!has_long_id(*header), "it parsed"));
  return kHeaderRefused.expect(seen->type != QUICVET_TYPE_INITIAL ||
                                   seen->token.size == QUICVET_UNTOLD ||
                                   seen->token.size < header->rest.size(),
                               "it parsed with a token that runs past its end");
}

void run_header(const Subject& subject, Bytes datagram, Trial& trial) {
  if (datagram.empty()) return;
  trial.set_context(outline(datagram));
  if (wire::is_long_header(datagram[0])) {
    trial.check(judge_long_header(subject.client, datagram));
    return;
  }
  for (const std::size_t id_size : {0U, 8U, 20U}) {
    trial.check(judge_short_header(subject.client, datagram, id_size));
  }
}

}  // namespace

const Target kHeaderTarget{
    "header", [](const Subject& subject) { return subject.client->parse_header != nullptr; },
    [](const Subject&) { return sample_datagrams(); }, run_header};

}  // namespace quicvet::adapters
