// The kinds of ConnectionCase that can be played between two real ends.
#include "fuzz/check/cases/tls_messages.h"
#include "fuzz/check/judges/address_validation.h"
#include "fuzz/check/judges/reactions.h"
#include "fuzz/check/judges/tls.h"
#include "fuzz/check/subjects/ends/play.h"
#include "fuzz/check/subjects/ends/relay.h"

namespace quicvet::check {
namespace {

using EditMessage = decltype(Tampering::edit_message);

class FaultPlay {
 public:
  FaultPlay(Network& network, const ConnectionFault& fault)
      : network_(network), exchange_(network.exchange), trial_(network.trial), fault_(fault) {}

  void large_hello() {
    // With the rest it stays within what must be buffered (RFC 9000 section 7.5).
    constexpr std::size_t kMostInAll = 4000;
    std::optional<std::size_t> size;
    const auto grow = [&](Bytes message, Bytes, const VersionSpec&) {
      const std::size_t room = kMostInAll - std::min(message.size(), kMostInAll);
      size = size.value_or(std::min<std::size_t>(1200 + 8U * fault_.variation, room));
      return with_extension(message, kReservedExtension, Buffer(*size, 1));
    };
    expect_completion(grow, "a large unknown extension");
  }

  void both_extensions() {
    // To a server of this version the other is unknown, so it may hold anything.
    const Buffer junk(3, 0xff);
    const auto add = [&](Bytes message, Bytes list, const VersionSpec& spec) {
      return with_extension(message,
                            other_parameters_extension(spec.transport_parameters_extension),
                            fault_.variation % 2 ? Bytes(junk) : list);
    };
    expect_completion(add, "both transport parameters extensions");
  }

  void old_tls() {
    if (!is_server_) {
      if (network_.hold_first_flight().empty()) return;
      const auto reply = network_.reply_to(*exchange_.last_crypto(Role::client, kInitial));
      return expect_close(reply, kOldTlsRefused);
    }
    // Its answer need not be one that the rest of the handshake can follow.
    const auto older = [](Bytes message, Bytes, const VersionSpec&) { return as_tls_1_2(message); };
    play_tampered(network_, {Role::client, older});
    if (!exchange_.close_code_of(receiver_) && !exchange_.last_crypto(receiver_, kInitial)) return;
    judge_refusal(trial_, exchange_, receiver_, kOldTlsRefused, "a ClientHello of TLS 1.2",
                  std::nullopt);
  }

  void late_message() {
    if (is_server_ || !network_.finish()) return;
    expect_close(ping_after(exchange_.last(Role::server, PacketType::one_rtt)), kInvalidTlsCloses);
  }

  // At the last level that the receiver has left, and still has the keys of.
  void old_level_crypto() {
    expect_close(is_server_ ? reach_middle(network_, receiver_, kInitial) : reach_client_finished(),
                 kOldLevelCloses);
  }

  void changed_source_id() {
    // The text binds a server only for Initials.
    if (is_server_ && level_ != kInitial) return;
    auto packet = reach_middle(network_, receiver_, level_);
    if (!packet || !expect_taken(network_, *packet, kGenuineAcknowledged, "with a PING")) return;
    PlaintextPacket odd = *packet;
    ++odd.number;
    if (odd.scid.empty()) odd.scid = counting(8, 0x50);
    odd.scid.back() ^= 1;
    const std::string what = a_packet(level_) + " with another Source ID";
    network_.provoke(receiver_, seal(odd, wire::kMinInitialDatagramSize), what);
    if (!judge_dropped(trial_, exchange_, kSourceIdChecked, odd, what)) return;
    packet->number += 2;
    expect_taken(network_, *packet, kGenuineAcknowledged, "that follows it");
  }

  // RFC 9001 section 4.9: only a packet that opens ends the keys of another level.
  void forgery_at_other_level() {
    // A client has keys for 1-RTT packets only once it has the server's whole flight.
    const auto genuine = level_ == kInitial || is_server_
                             ? reach_middle(network_, receiver_, level_)
                             : reach_client_finished();
    if (!genuine) return;
    const bool skips_one = (fault_.variation & 2) != 0;
    PlaintextPacket forged = *genuine;
    forged.type = level_ == kInitial ? (skips_one ? PacketType::one_rtt : PacketType::handshake)
                                     : (skips_one ? kInitial : PacketType::one_rtt);
    forged.token.clear();
    forged.secret = counting(forged.type == kInitial ? 8 : secret_size(forged.suite), 0xf0);
    const std::string what = text("a forged ", forged.type, " packet");
    network_.provoke(receiver_, seal(forged, wire::kMinInitialDatagramSize), what);
    if (judge_dropped(trial_, exchange_, kForgeryIgnored, forged, what))
      expect_taken(network_, *genuine, kForgeryIgnored, "after " + what);
  }

  void damaged_token() {
    if (!is_server_ || !network_.route.has(Route::retry)) return;
    const auto damage = [&](PlaintextPacket& one) { damage_token(one.token, fault_.variation); };
    if (play_tampered(network_, {.sender = Role::client, .edit_packet = damage}))
      judge_damaged_token(trial_, exchange_);
  }

 private:
  static constexpr PacketType kInitial = PacketType::initial;

  void expect_completion(const EditMessage& edit, std::string_view what) {
    if (!is_server_ || !play_tampered(network_, {Role::client, edit})) return;
    const EndState& server = exchange_.state(Role::server);
    trial_.expect(kLegalHelloAccepted, server.has_completed() && server.is_open(), "with ", what,
                  " the server ", server);
  }

  // Sends the case's message as the next CRYPTO data at the level of `packet`.
  void expect_close(std::optional<PlaintextPacket> packet, const Rule& rule) {
    if (!packet) return;
    const ForbiddenMessage message = forbidden_message(fault_.kind, fault_.variation, packet->type);
    packet->payload =
        crypto_frame(exchange_.crypto_stream(packet->sender, packet->type).size(), message.bytes);
    network_.provoke(receiver_, seal(*packet, wire::kMinInitialDatagramSize), message.what);
    // An invalid Initial may be discarded, since anyone can seal one (RFC 9000 section 11.1).
    const bool is_discarded = packet->type == kInitial && !exchange_.close_code_of(receiver_) &&
                              !exchange_.acknowledgment_of(*packet);
    if (is_discarded || exchange_.is_blind()) return;
    judge_refusal(trial_, exchange_, receiver_, rule, message.what, message.code);
  }

  // Takes the client to where it has sent its Finished, which is lost. Returns a Handshake packet
  // for it, as reach_middle() does.
  std::optional<PlaintextPacket> reach_client_finished() {
    Datagrams answer = network_.draw_server_hello(network_.hold_first_flight());
    for (int round = 0; round < kMaxRounds && !exchange_.is_blind(); ++round) {
      network_.give(Role::client, answer);
      const Datagrams flight = network_.wait_for(Role::client, kAckTime);
      if (exchange_.last_crypto(Role::client, PacketType::handshake))
        return ping_after(exchange_.last(Role::server, PacketType::handshake));
      network_.give(Role::server, flight);
      answer = network_.wait_for(Role::server, kAckTime);
    }
    return std::nullopt;
  }

  Network& network_;
  const Exchange& exchange_;
  Trial& trial_;
  const ConnectionFault& fault_;
  const Role receiver_ = fault_.receiver;
  const bool is_server_ = receiver_ == Role::server;
  const PacketType level_ = fault_.variation % 2 ? PacketType::handshake : kInitial;
};

}  // namespace

void play(Network& network, const ConnectionFault& fault) {
  FaultPlay play(network, fault);
  switch (fault.kind) {
    using enum ConnectionKind;
    case large_hello: return play.large_hello();
    case both_extensions: return play.both_extensions();
    case tls_1_2: return play.old_tls();
    case late_certificate_request:
    case early_data_size: return play.late_message();
    case old_level_crypto: return play.old_level_crypto();
    case changed_source_id: return play.changed_source_id();
    case forgery_at_next_level: return play.forgery_at_other_level();
    case damaged_token: return play.damaged_token();
    default: return;
  }
}

}  // namespace quicvet::check
