// Handshakes with a peer whose transport parameters are edited. quicvet redoes the signature and
// the Finished message, so TLS has no objection and only QUIC's own checks can end the handshake.
#include "fuzz/check/judges/parameters.h"
#include "fuzz/check/subjects/ends/identity.h"
#include "fuzz/check/subjects/ends/play.h"
#include "lib/wire/datagram.h"
#include "lib/wire/tls.h"

namespace quicvet::check {
namespace {

constexpr std::size_t kChunk = 900;

struct EditedMessage : EditedList {
  Buffer message = {};
};

// Edits the message that `stream` starts with, whose extensions end it.
std::optional<EditedMessage> edit_message(const ParameterEdit& edit, Bytes stream,
                                          const PlaintextPacket& carrier) {
  const VersionSpec& spec = *carrier.spec;
  const auto extensions = extensions_of(stream);
  const auto sent = extension_of(stream, spec.transport_parameters_extension);
  if (!extensions || !sent) return std::nullopt;
  EditedMessage edited{{carrier.sender, spec.number, edit.parameter.id, to_buffer(*sent)}};
  if (edit.empty_id) {
    edited.genuine = joined(without_parameter(*sent, wire::kInitialScidParameter),
                            encode_parameter({wire::kInitialScidParameter, {}}));
  }
  edited.list = edited_list(edited.genuine, edit);

  const Bytes body = wire::Reader(stream.subspan(1)).prefixed(3).value_or(Bytes());
  edited.message = written([&](wire::Writer& writer) {
    writer.u8(stream[0]);
    writer.nested(3, [&] {
      writer.bytes(body.first(body.size() - extensions->size() - 2));
      writer.nested(2, [&] {
        wire::Reader reader(*extensions);
        while (auto extension = wire::next_extension(reader)) {
          if (extension->type == spec.transport_parameters_extension) extension->data = edited.list;
          write(writer, *extension);
        }
      });
    });
  });
  return edited;
}

// Sends `stream` in packets like `packet`, with at most `chunk` bytes in each.
void send_crypto(Network& network, PlaintextPacket packet, Bytes stream, std::size_t chunk,
                 bool reversed = false) {
  for (std::size_t offset = 0; offset < stream.size(); offset += chunk, ++packet.number) {
    const Bytes data = stream.subspan(offset, std::min(chunk, stream.size() - offset));
    const std::size_t half = data.size() / 2;
    packet.payload = reversed ? joined(crypto_frame(offset + half, data.subspan(half)),
                                       crypto_frame(offset, data.first(half)))
                              : crypto_frame(offset, data);
    network.give(peer_of(packet.sender), seal(packet, wire::kMinInitialDatagramSize),
                 text(a_packet(packet.type), " with CRYPTO data from offset ", offset));
    network.take(peer_of(packet.sender));
  }
}

// The server's Handshake messages after `first`, which stands in for the real EncryptedExtensions.
Buffer sign_again(Bytes hellos, const Buffer& first, Bytes real, const PlaintextPacket& carrier) {
  constexpr wire::MessageType kCertificateVerify{15};
  Buffer flight = first;
  wire::Reader reader(real);
  wire::next_message(reader);
  while (const auto message = wire::next_message(reader)) {
    const Buffer transcript = joined(to_buffer(hellos), flight);
    if (message->type == kCertificateVerify) {
      flight = joined(flight, certificate_verify(carrier.suite, transcript));
    } else if (message->type == wire::MessageType::finished) {
      return joined(flight, finished(carrier.suite, carrier.secret, transcript));
    } else {
      flight = joined(flight, wire::encode(*message).value());
    }
  }
  return {};
}

}  // namespace

void play(Network& network, const EditedClientParameters& edit) {
  // A Retry token may be bound to the client's ID.
  if (edit.empty_id && network.route.has(Route::retry)) return;
  if (network.hold_first_flight().empty()) return;
  PlaintextPacket hello = *network.exchange.last_crypto(Role::client, PacketType::initial);
  const auto edited =
      edit_message(edit, network.exchange.crypto_stream(Role::client, hello.type), hello);
  if (!edited) return;
  network.trial.set_context(text(network.route.describe(), ", a client with ", describe(edit)));
  if (edit.empty_id) hello.scid.clear();
  send_crypto(network, hello, edited->message, edit.splits ? 150 : kChunk, edit.reverses);

  const Demand demand = demand_in_handshake(*edited, network.route, network.stacks.server.profile);
  const SentPacket* const answer =
      network.exchange.last_crypto(Role::server, PacketType::handshake);
  const auto reply = answer ? network.reply_to(*answer) : std::nullopt;
  if (network.exchange.is_blind() || (answer && !reply)) return;
  const bool is_in_pieces = edit.splits || edit.reverses;
  if (is_in_pieces && is_reserved_parameter(edit.parameter.id) && demand.kind == Demand::accept &&
      !judge_reassembly(network.trial, network.exchange, edit.reverses)) {
    return;
  }
  if (reply) {
    const Buffer transcript = joined(
        joined(edited->message, network.exchange.crypto_stream(Role::server, PacketType::initial)),
        network.exchange.crypto_stream(Role::server, PacketType::handshake));
    send_crypto(network, *reply, finished(reply->suite, reply->secret, transcript), kChunk);
  }
  judge_reaction(network.trial, demand, Role::client, network.exchange);
}

void play(Network& network, const EditedServerParameters& edit) {
  network.give(Role::server, network.hold_first_flight());
  network.take(Role::server);
  const SentPacket* const real_initial =
      network.exchange.last_crypto(Role::server, PacketType::initial);
  const SentPacket* const real_carrier =
      network.exchange.last_crypto(Role::server, PacketType::handshake);
  if (!real_initial || !real_carrier) return;
  PlaintextPacket initial = *real_initial;
  PlaintextPacket carrier = *real_carrier;
  const Buffer real = network.exchange.crypto_stream(Role::server, PacketType::handshake);
  const auto edited = edit_message(edit, real, carrier);
  if (!edited) return;
  const Buffer server_hello = network.exchange.crypto_stream(Role::server, PacketType::initial);
  const Buffer hellos =
      joined(network.exchange.crypto_stream(Role::client, PacketType::initial), server_hello);
  const Buffer flight = sign_again(hellos, edited->message, real, carrier);
  if (flight.empty()) return;

  network.trial.set_context(text(network.route.describe(), ", a server with ", describe(edit)));
  if (edit.empty_id) initial.scid = carrier.scid = {};
  send_crypto(network, initial, server_hello, kChunk);
  send_crypto(network, carrier, flight, edit.splits ? 150 : kChunk, edit.reverses);
  judge_reaction(network.trial,
                 demand_in_handshake(*edited, network.route, network.stacks.client.profile),
                 Role::server, network.exchange);
}

}  // namespace quicvet::check
