#include "fuzz/check/subjects/ends/relay.h"

#include "fuzz/check/player/identity.h"
#include "lib/wire/datagram.h"
#include "props/rules/tls_numbers.h"

namespace quicvet::check {
namespace {

class Relay {
 public:
  Relay(Network& network, const Tampering& tampering)
      : network_(network), exchange_(network.exchange), tampering_(tampering) {}

  bool run() {
    if (network_.hold_first_flight().empty()) return false;
    first_spec_ = exchange_.last_crypto(Role::client, PacketType::initial)->spec;
    if (!pass_hello(Role::client)) return false;
    if (network_.awaits_second_hello() && !(pass_hello(Role::server) && pass_hello(Role::client))) {
      return false;
    }
    const SentPacket* const answer = exchange_.last_crypto(Role::server, PacketType::handshake);
    if (!answer) return tampering_.sender == Role::client && !exchange_.is_blind();
    auto reply = network_.reply_to(*answer);
    if (!reply) return false;
    const Buffer flight = draw_server_flight(*reply);
    if (exchange_.is_blind()) return false;
    if (tampering_.sender == Role::server) return !flight.empty() && pass_server_flight(flight);
    if (flight.empty()) return exchange_.close_code_of(Role::server).has_value();
    hellos_.push_back(next_hello(Role::server));
    send(*reply, 0,
         finished(reply->suite, reply->secret, joined(transcript(reply->suite), flight)));
    return true;
  }

 private:
  struct Stream {
    std::size_t read = 0;  // Of the real end's CRYPTO data in Initials.
    std::size_t sent = 0;  // In its place.
    std::uint64_t next_number = 0;
  };
  Stream& of(Role role) { return streams_.at(static_cast<std::size_t>(role)); }

  // Empty if it has sent none.
  Buffer next_hello(Role sender) {
    const Buffer all = exchange_.crypto_stream(sender, PacketType::initial);
    const Bytes hello = last_message_of(Bytes(all).subspan(std::min(of(sender).read, all.size())));
    of(sender).read += hello.size();
    return to_buffer(hello);
  }

  // Empty if the message lacks its transport parameters.
  Buffer edited(Bytes message, const VersionSpec& spec) const {
    const auto list = extension_of(message, spec.transport_parameters_extension);
    if (!tampering_.edit_message) return to_buffer(message);
    return list ? tampering_.edit_message(message, *list, spec) : Buffer();
  }

  // A packet like the sender's last, to the ID that its peer really has.
  PlaintextPacket packet_of(Role sender, PacketType level) const {
    PlaintextPacket packet = *exchange_.last_crypto(sender, level);
    const SentPacket* const peer = exchange_.last_crypto(peer_of(sender), PacketType::initial);
    if (peer) packet.dcid = peer->scid;
    if (sender == tampering_.sender && tampering_.edit_packet) tampering_.edit_packet(packet);
    return packet;
  }

  bool pass_hello(Role sender) {
    const bool is_edited = sender == Role::client && tampering_.sender == sender;
    Buffer hello = next_hello(sender);
    if (is_edited) hello = edited(hello, *first_spec_);
    if (hello.empty()) return false;
    PlaintextPacket packet = packet_of(sender, PacketType::initial);
    packet.number = std::max(packet.number, of(sender).next_number);
    of(sender).next_number = send(packet, of(sender).sent, hello, is_edited);
    of(sender).sent += hello.size();
    hellos_.push_back(std::move(hello));
    return true;
  }

  // Returns the next packet number.
  std::uint64_t send(PlaintextPacket packet, std::size_t start, Bytes stream,
                     bool is_edited = false) {
    const std::size_t piece = is_edited ? tampering_.piece : Tampering{}.piece;
    for (std::size_t done = 0; done < stream.size(); done += piece, ++packet.number) {
      const Bytes data = stream.subspan(done, std::min(piece, stream.size() - done));
      const std::size_t offset = start + done;
      const std::size_t half = data.size() / 2;
      packet.payload = is_edited && tampering_.reverses
                           ? joined(crypto_frame(offset + half, data.subspan(half)),
                                    crypto_frame(offset, data.first(half)))
                           : crypto_frame(offset, data);
      network_.give(peer_of(packet.sender), seal(packet, wire::kMinInitialDatagramSize),
                    text(a_packet(packet.type), " with CRYPTO data from offset ", offset));
      network_.take(peer_of(packet.sender));
    }
    return packet.number;
  }

  // The server's messages up to its Finished; empty if they do not come. Acknowledgments in the
  // client's name free what its amplification limit or congestion window holds back.
  Buffer draw_server_flight(PlaintextPacket& reply) {
    std::set<std::uint64_t> acknowledged;
    std::size_t size_before = 0;
    for (int waits = 0; waits < kMaxRounds; ++reply.number) {
      Buffer flight = exchange_.crypto_stream(Role::server, PacketType::handshake);
      const Bytes last = last_message_of(flight);
      if (!last.empty() && wire::MessageType{last[0]} == wire::MessageType::finished) return flight;
      if (flight.size() == std::exchange(size_before, flight.size())) {
        ++waits;
        network_.wait_for(Role::server, kAckTime);
      }
      reply.payload = ping_frame();
      for (const SentPacket& one : exchange_.packets()) {
        if (one.sender == Role::server && one.type == PacketType::handshake &&
            acknowledged.insert(one.number).second) {
          reply.payload = joined(reply.payload, ack_frame(one.number, one.number));
        }
      }
      network_.give(Role::server, seal(reply), "a Handshake packet with acknowledgments");
      network_.take(Role::server);
    }
    return {};
  }

  // RFC 8446 section 4.4.1.
  Buffer transcript(crypto::Suite suite) const {
    Buffer all = hellos_.size() > 2 ? message_hash(suite, hellos_[0]) : hellos_[0];
    for (const Buffer& hello : std::span(hellos_).subspan(1)) all = joined(all, hello);
    return all;
  }

  bool pass_server_flight(Bytes real) {
    const PlaintextPacket carrier = packet_of(Role::server, PacketType::handshake);
    wire::Reader reader(real);
    Buffer flight = edited(wire::encode(wire::next_message(reader).value()).value(), *carrier.spec);
    if (flight.empty() || !pass_hello(Role::server)) return false;
    while (const auto message = wire::next_message(reader)) {
      const Buffer before = joined(transcript(carrier.suite), flight);
      if (message->type == tls::kCertificateVerify) {
        flight = joined(flight, certificate_verify(carrier.suite, before));
      } else if (message->type == wire::MessageType::finished) {
        flight = joined(flight, finished(carrier.suite, carrier.secret, before));
      } else {
        flight = joined(flight, wire::encode(*message).value());
      }
    }
    send(carrier, 0, flight, true);
    return true;
  }

  Network& network_;
  const Exchange& exchange_;
  const Tampering& tampering_;
  const VersionSpec* first_spec_ = nullptr;
  std::array<Stream, 2> streams_;
  std::vector<Buffer> hellos_;  // As their receivers have them.
};

}  // namespace

bool play_tampered(Network& network, const Tampering& tampering) {
  return Relay(network, tampering).run();
}

}  // namespace quicvet::check
