#include "fuzz/check/judges/sent.h"

#include "fuzz/support/frames.h"
#include "props/rules/negotiation/hello_rules.h"

namespace quicvet::check {
namespace {

const Rule kSentWellFormed("stack.sent-well-formed");
const Rule kParametersSent("stack.parameters-sent");
const Rule kFirstIdSize("stack.first-id-size");
const Rule kAddressKept("stack.address-kept");
const Rule kFramesSent("stack.frames-sent");
const Rule kClientVersions("client.packet-versions");
const Rule kServerVersions("server.packet-versions");
constexpr auto kSeenIn = rules::SeenIn::single_case;

void judge_sent_packet(Trial& trial, const Exchange& exchange, const SentPacket& packet,
                       std::size_t datagram_size, bool may_grease) {
  const Role sender = packet.sender;
  trial.expect(rules::rule_for_keys(packet.type, packet.generation > 0), true);
  // A closing endpoint may repeat a packet as it is (RFC 9000 section 10.2.1).
  const SentPacket* twin = exchange.last_where([&](const SentPacket& one) {
    return one.number == packet.number && one.secret == packet.secret && one.bytes != packet.bytes;
  });
  trial.check(rules::packet_may_be_sent(
      {.sender = sender,
       .type = packet.type,
       .lacks_fixed_bit = !may_grease && (packet.bytes[0] & wire::kFixedBit) == 0,
       .reserved_bits = packet.reserved_bits,
       .payload = packet.payload,
       .elicits_ack = packet.frames.elicits_ack,
       .closes = packet.frames.close_code.has_value(),
       .datagram_size = datagram_size,
       .reuses_number = twin != nullptr}));

  if (packet.type != PacketType::zero_rtt) return;
  const SentPacket* hello = exchange.last_where([&](const SentPacket& one) {
    return one.sender == sender && one.type == PacketType::initial && !one.frames.crypto.empty() &&
           one.dcid == one.secret;
  });
  if (!hello) return;
  trial.check(zero_rtt_keeps_version(kSeenIn, hello->spec->number, packet.spec->number));
}

// The connection IDs that the sender of `carrier` must repeat, as views of the exchange.
wire::TransportParameters ids_used(const Exchange& exchange, const SentPacket& carrier) {
  wire::TransportParameters used{.initial_scid = ConnectionId{carrier.scid}};
  if (carrier.sender == Role::client) return used;
  // The first with the last keys: a hello may be repeated in the version of a switch.
  const Buffer& keys = exchange.last_crypto(Role::client, PacketType::initial)->secret;
  const SentPacket& hello = *std::ranges::find(exchange.packets(), keys, &SentPacket::secret);
  const SentPacket& first = *std::ranges::find(exchange.packets(), hello.spec, &SentPacket::spec);
  used.original_dcid = ConnectionId{first.secret};
  if (hello.secret != first.secret) used.retry_scid = ConnectionId{hello.secret};
  return used;
}

}  // namespace

void judge_datagram(Trial& trial, const Exchange& exchange, const Datagram& datagram,
                    bool may_grease) {
  const Role sender = datagram.end;
  for (const SentPacket* packet : datagram.opened) {
    judge_sent_packet(trial, exchange, *packet, datagram.bytes.size(), may_grease);
  }
  if (datagram.unopened) trial.check(packet_opens(kSeenIn, sender, *datagram.unopened, false));
  trial.check(kSentWellFormed
                  .expect(datagram.starts_with_packet, "the ", sender,
                          " sent a datagram that starts with no packet")
                  .in_case(sender, "-datagram"));
}

void judge_sent_datagram(Trial& trial, const Exchange& exchange, bool resumes) {
  const Datagram& datagram = exchange.datagrams().back();
  const Role sender = datagram.end;
  trial.say(datagram.words);
  // The fixed bit may be greased once the peer is known to allow that (RFC 9287 section 3.1).
  const bool may_grease = resumes || std::ranges::any_of(exchange.datagrams(), [&](auto& earlier) {
                            return earlier.is_delivered && earlier.end == sender;
                          });
  judge_datagram(trial, exchange, datagram, may_grease);
}

void judge_sent_parameters(Trial& trial, const Exchange& exchange, const Pairing& stacks,
                           const EndConfig& sender, bool after_version_negotiation) {
  const Role role = sender.role;
  const PacketType level = role == Role::client ? PacketType::initial : PacketType::handshake;
  const SentPacket* const carrier = exchange.first_crypto(role, level);
  const Buffer stream = exchange.crypto_stream(role, level);
  if (!carrier || !extensions_of(stream)) return;
  const VersionSpec& in_use = *carrier->spec;
  const auto list = extension_of(stream, in_use.transport_parameters_extension);
  trial.check(sends_parameters_extension(kSeenIn, role, in_use, list.has_value()));
  if (!list) return;
  const auto parameters = wire::parse_transport_parameters(*list, role);
  trial.check(
      kParametersSent
          .expect(parameters.has_value(), "the ", role, "'s transport parameters are invalid")
          .in_case(role, "-invalid"));
  if (!parameters) return;
  trial.check(kParametersSent
                  .expect(rules::flaws_of_ids(*parameters, ids_used(exchange, *carrier)).empty(),
                          "the ", role, "'s connection ID parameters are not those of the packets")
                  .in_case(role, "-connection-ids"));

  const auto profile = stacks.of(role).profile;
  if (!profile && !in_use.requires_version_information) return;
  const auto read = parameters->version_information(profile.value_or(Profile::rfc9368));
  const auto sent = read.value_or(std::nullopt);
  // A server may keep quiet towards a client that did, and either may in a version that does not
  // call for the parameter.
  const bool may_omit = !in_use.requires_version_information && !after_version_negotiation;
  if (read && !sent && (may_omit || stacks.client.profile != profile)) return;
  trial.check(sends_information(kSeenIn, role, in_use.number, sent.has_value()));
  if (!sent) return;
  trial.check(chosen_version_is_right(kSeenIn, role, in_use.number, sent->chosen));
  std::vector<Version> listed = sent->available.to_vector();
  std::erase_if(listed, is_reserved);
  trial.check(
      available_versions_are_right(kSeenIn, role, in_use.number, listed,
                                   role == Role::client ? sender.versions : sender.fully_deployed));
}

void judge_sent_frames(Trial& trial, const SentPacket& packet) {
  for (wire::Reader reader(packet.payload); const auto frame = take_frame(reader);) {
    const auto valid = check_frame(*frame, packet.type, packet.sender);
    trial.check(
        kFramesSent
            .expect(valid.has_value(), "the ", packet.sender, " sent ", a_packet(packet.type),
                    " with ", frame->name,
                    valid ? "" : text(", whose ", valid.error().field, " ", valid.error().problem))
            .in_case(packet.sender, " ", frame->name));
  }
}

void judge_first_id(Trial& trial, const SentPacket& initial) {
  trial.check(kFirstIdSize
                  .expect(initial.dcid.size() >= 8, "the client made up a Destination ID of ",
                          initial.dcid.size(), " bytes")
                  .in_case("short-id"));
}

void judge_sent_handshake(Trial& trial, const Exchange& exchange, Role sender,
                          const std::vector<Version>& possible) {
  const SentPacket* const last = exchange.last_crypto(sender, PacketType::initial);
  if (!last) return;
  const bool is_server = sender == Role::server;
  for (const SentPacket& packet : exchange.packets()) {
    const bool is_initial = packet.type == PacketType::initial;
    if (packet.sender != sender || packet.frames.close_code ||
        !(is_initial ? packet.secret == last->secret : packet.type == PacketType::handshake)) {
      continue;
    }
    // A client may keep its Destination ID after a VN packet, and change the other.
    if (is_server || !is_initial || packet.spec == last->spec) {
      trial.check(rules::keeps_source_id(sender, last->scid, packet.scid));
    }
    if (is_initial && (!is_server || packet.frames.crypto.empty())) continue;
    const Version version = packet.spec->number;
    trial.check((is_server ? kServerVersions : kClientVersions)
                    .expect(holds(possible, version) && (!is_server || packet.spec == last->spec),
                            "the ", sender, " sent ", a_packet(packet.type), " in ", version)
                    .in_case(sender, "-", packet.type, "-version"));
  }
}

void judge_client_address(Trial& trial, bool has_moved) {
  trial.check(kAddressKept.expect(!has_moved, "the client changed its port during the handshake")
                  .in_case("client-port"));
}

}  // namespace quicvet::check
