// The rules on each protected packet: its header, its frames and its number.
#include <algorithm>

#include "fuzz/capture/judges/connection_judge.h"

namespace quicvet::capture {
namespace {

constexpr std::size_t kNumbersKept = 64;

}  // namespace

judges::Packet ConnectionJudge::as_sent() const {
  const DissectedPacket& packet = *packet_;
  return {sender_,
          packet.type,
          packet.payload,
          packet.version.value_or(negotiated_.value_or(Version{})),
          datagram_->bytes_of(packet)[0],
          packet.reserved_bits,
          datagram_->datagram.size};
}

void ConnectionJudge::judge_unopened() {
  const DissectedPacket& packet = *packet_;
  if (packet.type == PacketType::zero_rtt && sender_ == Role::server)
    blame(rules::rule_for_versions(sender_)
              .expect(false, "the server sent a 0-RTT packet")
              .in_case("server-0-rtt"),
          kForgeable, "the client must drop it");
  judge_wrong_keys();
}

void ConnectionJudge::judge_opened() {
  const DissectedPacket& packet = *packet_;
  if (packet.version && find_version(*packet.version) == nullptr) return;
  const bool initial = packet.type == PacketType::initial;
  std::vector<WalkedFrame> frames;
  bool closes = false;
  for (wire::Reader rest(packet.payload); auto frame = take_frame(rest);) {
    has_crypto_ |= frame->type == FrameType::crypto;
    closes |= frame->type == FrameType::connection_close;
    frames.push_back(std::move(*frame));
  }
  if (!judge_reception(closes)) return;

  // Two servers may answer one client, each with Handshake packets that open.
  const Needs is_sole_sender = sender_ == Role::client ? kSoleClient : kTrueServer;
  if (packet.type == PacketType::handshake && packet.scid) {
    if (!own().scid) own().scid = packet.scid;
    if (const auto& first = own().hello_scid)
      blame(judges::judge_source_id(sender_, *first, *packet.scid), is_sole_sender, "client");
  }
  judges::Known known = known_from(sender_, packet.type, own().announced, peer().announced);
  known.has_empty_id = own().scid == Buffer();
  known.reuses_number = !initial && reuses_number();
  for (const judges::Judged& flaw : judge_sent(as_sent(), known)) {
    const bool binds_only_servers =
        packet.type == PacketType::zero_rtt || flaw.demand.rule == &judges::kInvalidInitialDropped;
    blame(flaw, authorship(), binds_only_servers ? "server" : "receiver");
  }

  judge_right_keys();
  bool acknowledges = false;
  for (const WalkedFrame& frame : frames) {
    acknowledges |= frame.largest_acknowledged.has_value();
    if (frame.largest_acknowledged || frame.transport_error) judge_reaction(frame);
    if (frame.largest_acknowledged && packet.type == PacketType::one_rtt)
      judge_acknowledgment(*frame.largest_acknowledged);
  }
  if (has_crypto_) {
    const bool is_handshake = packet.type == PacketType::handshake;
    blame(judges::judge_repeated_crypto(sender_, packet.type, !packet.crypto_differs),
          initial        ? kForgeable
          : is_handshake ? is_sole_sender
                         : kCertain);
    if (is_handshake)
      blame(judges::judge_end_of_level(sender_, packet.type, !packet.crypto_follows_finished),
            is_sole_sender);
  }
  if (initial && sender_ == Role::client) judge_client_initial(acknowledges);
  if (sender_ == Role::client && packet.type == PacketType::handshake && has_crypto_)
    judge_going_on(kCertain);
  for (const TlsMessage& message : packet.messages) judge_message(message);
}

// Returns whether the packet is the sender's to answer for.
bool ConnectionJudge::judge_reception(bool closes) {
  const DissectedPacket& packet = *packet_;
  const Version version = packet.version.value_or(Version{});
  const auto note_as_ignored = [&] {
    packet_->notes.push_back(text("a ", peer_of(sender_), " ignores it: ", packet.ignored));
  };
  if (packet.type == PacketType::zero_rtt && attempt_) {
    blame(zero_rtt_keeps_version(rules::SeenIn::single_case, attempt_->version, version),
          kSoleClient, "the server must drop it");
  } else if (packet.type == PacketType::handshake && negotiated_) {
    // The dissector knows whether a forged Initial has put the version in doubt.
    blame(judge_version(as_sent(), packet.ignored.empty() ? version : *negotiated_), kTrueServer);
  }
  if (packet.type != PacketType::initial) return packet.ignored.empty();

  // A client that counts from 0 again after a Retry has other keys.
  const bool has_first_keys =
      sender_ == Role::server || !attempt_ || packet.key_dcid == attempt_->dcid;
  own().is_impersonated |= packet.crypto_differs || (has_first_keys && reuses_number());
  if (packet.is_stale) {
    if (packet.crypto_differs || closes) note_as_ignored();
    return false;
  }
  const bool is_small =
      sender_ == Role::client && datagram_->datagram.size < wire::kMinInitialDatagramSize;
  if (!packet.ignored.empty() && !is_small) {
    note_as_ignored();
    own().is_impersonated |= has_crypto_ && own().has_sent_hello;
    if (sender_ == Role::server &&
        !wire::parse_packet(datagram_->bytes_of(packet)).value().token.empty())
      owe({.kind = judges::Demand::drop,
           .why = "server Initial with a token",
           .rule = &judges::kInvalidInitialDropped},
          kForgeable);
    return false;
  }
  if (sender_ == Role::server && !server_scid_) {
    server_scid_ = packet.scid;
    server_key_dcid_ = packet.key_dcid;
  }
  if (sender_ == Role::server && has_crypto_ && !negotiated_) negotiated_ = version;
  return true;
}

// A closing endpoint may repeat a packet as it is (RFC 9000 section 10.2.1).
bool ConnectionJudge::reuses_number() {
  auto& recent =
      own().numbers.at(std::min<std::size_t>(static_cast<std::size_t>(packet_->type), 3));
  const std::uint32_t tag = number_at(datagram_->bytes_of(*packet_).last(4), 0, 4);
  const auto twin =
      std::ranges::find(recent, packet_number(), [](const auto& one) { return one.first; });
  if (twin != recent.end()) return twin->second != tag;
  (recent.size() < kNumbersKept ? recent.emplace_back()
                                : recent[packet_number() % kNumbersKept]) = {packet_number(), tag};
  return false;
}

}  // namespace quicvet::capture
