#include "fuzz/check/judges/sent.h"

#include "fuzz/judges/packets.h"
#include "fuzz/judges/parameters.h"

namespace quicvet::check {
namespace {

const Rule kAddressKept("stack.address-kept");
constexpr auto kSeenIn = rules::SeenIn::single_case;

void judge_sent_packet(Trial& trial, const Exchange& exchange, const SentPacket& packet,
                       std::size_t datagram_size, bool may_grease) {
  const Role sender = packet.sender;
  trial.expect(rules::rule_for_keys(packet.type, packet.generation > 0), true);
  judges::Known known = exchange.known_of(sender, packet.type);
  known.may_grease = may_grease;
  const SentPacket* const handshake = exchange.last(sender, PacketType::handshake);
  known.has_empty_id = handshake && handshake->scid.empty();
  // A closing endpoint may repeat a packet as it is (RFC 9000 section 10.2.1).
  known.reuses_number = exchange.last_where([&](const SentPacket& one) {
    return one.number == packet.number && one.secret == packet.secret && one.bytes != packet.bytes;
  });
  for (const judges::Judged& flaw :
       judges::judge_sent({sender, packet.type, packet.payload, packet.spec->number,
                           packet.bytes[0], packet.reserved_bits, datagram_size},
                          known))
    trial.check(flaw.verdict);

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
  const Trial::Blaming scope(trial, datagram.bytes);
  for (const SentPacket* packet : datagram.opened) {
    judge_sent_packet(trial, exchange, *packet, datagram.bytes.size(), may_grease);
  }
  if (const auto& unopened = datagram.unopened) {
    trial.check(
        packet_opens(kSeenIn, sender, unopened->tried, false)
            .followed_by(unopened->mistake.empty() ? "" : "; they open with ", unopened->mistake));
  }
  trial.check(judges::judge_datagram_start(sender, datagram.starts_with_packet));
}

void judge_sent_datagram(Trial& trial, const Exchange& exchange) {
  const Datagram& datagram = exchange.datagrams().back();
  const Role sender = datagram.end;
  trial.say_sent(sender, datagram.bytes, datagram.words);
  // The fixed bit may be greased once the peer is known to allow that (RFC 9287 section 3.1).
  const bool may_grease = std::ranges::any_of(exchange.datagrams(), [&](auto& earlier) {
    return earlier.is_delivered && earlier.end == sender;
  });
  judge_datagram(trial, exchange, datagram, may_grease);
}

void judge_sent_parameters(Trial& trial, const Exchange& exchange, const Pairing& stacks,
                           const EndConfig& sender, bool after_version_negotiation) {
  const Role role = sender.role;
  const PacketType level = level_of_parameters(role);
  const SentPacket* const carrier = exchange.first_crypto(role, level);
  const Buffer stream = exchange.crypto_stream(role, level);
  if (!carrier || !extensions_of(stream)) return;
  const Trial::Blaming scope(trial, carrier->bytes);
  const VersionSpec& in_use = *carrier->spec;
  const auto list = extension_of(stream, in_use.transport_parameters_extension);
  trial.check(judges::judge_extension(role, in_use, list.has_value()).verdict);
  if (!list) return;
  trial.check(judges::judge_list(*list, role).verdict);
  const auto parameters = wire::parse_transport_parameters(*list, role);
  if (!parameters) return;
  for (const auto& flaw : judges::judge_ids(*parameters, ids_used(exchange, *carrier)))
    trial.check(flaw.verdict);

  const auto profile = stacks.of(role).profile;
  if (!profile && !in_use.requires_version_information) return;
  const Profile own = profile.value_or(Profile::rfc9368);
  trial.check(judges::judge_information(*parameters, own, in_use.number).verdict);
  const auto read = parameters->version_information(own);
  if (!read) return;
  const auto& sent = *read;
  // A server may keep quiet towards a client that did, and either may in a version that does not
  // call for the parameter.
  const bool may_omit = !in_use.requires_version_information && !after_version_negotiation;
  if (!sent && (may_omit || stacks.client.profile != profile)) return;
  trial.check(sends_information(kSeenIn, role, in_use.number, sent.has_value()));
  if (!sent) return;
  std::vector<Version> listed = sent->available.to_vector();
  std::erase_if(listed, is_reserved);
  trial.check(
      available_versions_are_right(kSeenIn, role, in_use.number, listed,
                                   role == Role::client ? sender.versions : sender.fully_deployed));
}

void judge_first_id(Trial& trial, const SentPacket& initial) {
  const Trial::Blaming scope(trial, initial.bytes);
  trial.check(judges::judge_first_id(initial.dcid));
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
    const Trial::Blaming scope(trial, packet.bytes);
    // A client may keep its Destination ID after a VN packet, and change the other.
    if (is_server || !is_initial || packet.spec == last->spec) {
      trial.check(judges::judge_source_id(sender, last->scid, packet.scid).verdict);
    }
    if (is_initial && (!is_server || packet.frames.crypto.empty())) continue;
    const judges::Packet sent{sender, packet.type, packet.payload, packet.spec->number};
    trial.check((is_server ? judge_version(sent, last->spec->number, possible)
                           : judge_version(sent, possible.front()))
                    .verdict);
  }
}

void judge_client_address(Trial& trial, bool has_moved) {
  trial.check(kAddressKept.expect(!has_moved, "the client changed its port during the handshake")
                  .in_case("client-port"));
}

}  // namespace quicvet::check
