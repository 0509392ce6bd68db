// Initial and Handshake packets that quicvet seals in the name of one end.
#include "fuzz/check/subjects/ends/play.h"
#include "lib/wire/datagram.h"

namespace quicvet::check {
namespace {

constexpr std::size_t kFull = wire::kMinInitialDatagramSize;

// Returns whether the connection should have lived on, and has.
bool inject(Network& network, const PlaintextPacket& packet, InjectedPacket::Deviation deviation,
            std::uint8_t variation) {
  const Role receiver = peer_of(packet.sender);
  const bool is_initial = packet.type == PacketType::initial;
  const auto send = [&](auto judge, const Rule& rule, Bytes datagram, std::string_view how) {
    const std::string what = text(a_packet(packet.type), " ", how);
    network.provoke(receiver, datagram, what);
    return judge(network.trial, network.exchange, rule, packet, what) &&
           network.exchange.state(receiver).is_open();
  };
  PlaintextPacket odd = packet;
  switch (deviation) {
    using enum InjectedPacket::Deviation;
    case none: return send(judge_taken, kGenuineAcknowledged, seal(odd, kFull), "with a PING");
    case wrong_tag:
      return send(judge_dropped, kForgeryIgnored, with_wrong_tag(seal(odd, kFull)),
                  "with a wrong tag");
    case junk_after:
      return send(judge_taken, kGenuineAcknowledged, joined(seal(odd), Buffer(kFull, variation)),
                  "that junk follows");
    case forgery_before:
      return send(judge_taken, kCoalescedRead, joined(with_wrong_tag(seal(odd)), seal(odd, kFull)),
                  "that is coalesced after a forgery");
    case other_version:
    case other_version_in_header:
      if (is_initial) return false;
      odd.header_spec = &network.stacks.of(receiver).other_version(*packet.spec, variation);
      if (deviation == other_version) odd.spec = odd.header_spec;
      return send(judge_dropped, kOtherVersionDropped, seal(odd, kFull),
                  text("in ", odd.header_spec->number));
    case original_version:
      if (!is_initial || receiver != Role::server || odd.spec == network.route.chosen) return false;
      odd.spec = network.route.chosen;
      return send(judge_taken, kOriginalKeysKept, seal(odd, kFull), "in the original version");
    case invalid_initial:
      if (!is_initial) return false;
      if (receiver == Role::server) {
        return send(judge_dropped, kInvalidInitialDropped, seal(odd, kFull - 1), "in 1199 bytes");
      }
      odd.token = counting(8, 0x70);
      return send(judge_dropped, kInvalidInitialDropped, seal(odd, kFull), "with a token");
    case after_version_negotiation: {
      if (receiver != Role::server) return false;
      const Buffer list = version_bytes(std::vector(300, kReservedVersion));
      const wire::LongHeader header{0xc0, kNegotiationVersion, {odd.dcid}, {odd.scid}, list};
      network.provoke(receiver, wire::encode(header).value(), "a VN packet");
      return judge_server_after_negotiation(network.trial, network.exchange);
    }
    case reserved_bits: odd.reserved_bits = static_cast<std::uint8_t>(1 + variation % 3); break;
    case no_frames: odd.payload.clear(); break;
  }
  network.provoke(receiver, joined(seal(odd), Buffer(kFull)),
                  a_packet(odd.type) + " that breaks the protocol");
  judge_protocol_violation(network.trial, network.exchange, odd);
  return false;
}

}  // namespace

std::optional<PlaintextPacket> ping_after(const PlaintextPacket* real) {
  if (!real) return std::nullopt;
  PlaintextPacket packet = *real;
  packet.number += 300;
  packet.payload = ping_frame();
  return packet;
}

std::optional<PlaintextPacket> reach_middle(Network& network, Role receiver, PacketType level) {
  const Exchange& exchange = network.exchange;
  network.draw_server_hello(network.hold_first_flight());
  const SentPacket* const model = exchange.last(Role::server, level);
  if (!model || !exchange.last_crypto(Role::server, PacketType::initial) || exchange.is_blind())
    return std::nullopt;
  if (receiver == Role::client) {
    if (level == PacketType::handshake && network.give_server_initial())
      network.wait_for(Role::client, kAckTime);
    return ping_after(model);
  }
  auto reply = network.reply_to(*model);
  if (const SentPacket* const real = exchange.last(Role::client, level); reply && real) {
    reply->token = real->token;
    reply->number = real->number;
  }
  return ping_after(reply ? &*reply : nullptr);
}

bool expect_taken(Network& network, const PlaintextPacket& packet, const Rule& rule,
                  std::string_view how) {
  const std::string what = text(a_packet(packet.type), " ", how);
  network.provoke(peer_of(packet.sender), seal(packet, kFull), what);
  return judge_taken(network.trial, network.exchange, rule, packet, what);
}

void play(Network& network, const InjectedPacket& injected) {
  auto packet = reach_middle(network, injected.receiver,
                             injected.is_handshake ? PacketType::handshake : PacketType::initial);
  if (!packet || !inject(network, *packet, injected.deviation, injected.variation)) return;
  // One byte of packet number is enough only if the packet before it moved the receiver's window.
  packet->number_size = network.exchange.acknowledgment_of(*packet) ? 1 : 4;
  ++packet->number;
  expect_taken(network, *packet, kGenuineAcknowledged, "that follows it");
}

void play(Network& network, const PacketWithTrailer& odd) {
  const Exchange& exchange = network.exchange;
  if (odd.is_first) {
    const Datagrams flight = network.hold_first_flight();
    for (const Buffer& datagram : flight) {
      network.provoke(Role::server, joined(datagram, odd.trailer), "a datagram with junk added");
    }
    if (flight.empty() || exchange.is_blind()) return;
    network.trial.expect(kGenuineAcknowledged,
                         exchange.last_crypto(Role::server, PacketType::initial) != nullptr,
                         "the server did not answer a first flight that junk follows");
    return;
  }
  const auto packet = reach_middle(network, odd.receiver,
                                   odd.is_handshake ? PacketType::handshake : PacketType::initial);
  if (!packet) return;
  const std::string what = a_packet(packet->type) + " that junk follows";
  network.provoke(odd.receiver, joined(seal(*packet, kFull - odd.trailer.size()), odd.trailer),
                  what);
  judge_taken(network.trial, exchange, kGenuineAcknowledged, *packet, what);
}

void play(Network& network, const CorruptInitial& corrupt) {
  const Role receiver = corrupt.receiver;
  const Datagrams held =
      corrupt.after_detours ? network.hold_first_flight() : network.take(Role::client);
  const SentPacket* const hello = network.exchange.last_crypto(Role::client, PacketType::initial);
  if (held.empty() || !hello) return;
  PlaintextPacket packet = *hello;
  if (receiver == Role::client) {
    packet = network.reply_to(*hello).value_or(packet);
    packet.payload = close_frame();
  }
  if (corrupt.in_other_version) {
    packet.spec = &network.stacks.of(receiver).other_version(*hello->spec, corrupt.other_version);
  }
  const std::string what = text("an Initial in ", packet.spec->number, " with a wrong tag");
  // A server may answer it without opening it. That answer is lost, or it would disturb too.
  const Datagrams answer = network.provoke(receiver, with_wrong_tag(seal(packet, kFull)), what);
  network.give(Role::server, held);
  if (receiver == Role::client) network.give(Role::server, answer);
  network.expect_finish(kDiscardedIsHarmless, text("after the ", receiver, " got ", what));
}

}  // namespace quicvet::check
