#include "fuzz/check/judges/frames.h"
#include "fuzz/check/tests/faulty/connection.h"
#include "lib/wire/frames.h"

namespace quicvet::faulty {

using check::PlaintextPacket;
using enum PacketType;

Space& Connection::space(PacketType type) {
  if (type == PacketType::initial) return initial;
  return type == handshake ? handshake_ : application_;
}

PlaintextPacket Connection::keys(Role sender, PacketType type, const VersionSpec* spec) {
  PlaintextPacket packet{
      .sender = sender, .type = type, .spec = spec, .header_spec = spec, .suite = suite_};
  packet.secret = sender == settings.role ? space(type).send_secret : space(type).receive_secret;
  if (type == zero_rtt) packet.secret = early_secret_;
  if (type == PacketType::initial) packet.secret = key_id;
  if (fault(type == PacketType::initial ? "initial_keys_of_v1" : "traffic_keys_of_v1")) {
    packet.spec = find_version(kVersion1);
  }
  return packet;
}

void Connection::send(PacketType type, std::deque<Buffer>& outbox) {
  Space& from = space(type);
  const bool is_early = type == zero_rtt && !fault("zero_rtt_follows_switch");
  const bool is_stuck = type == PacketType::initial && !is_server() && fault("initials_in_v2");
  const VersionSpec* spec = negotiated && !is_early ? negotiated : chosen;
  PlaintextPacket packet =
      keys(settings.role, type, is_stuck && has_heard ? find_version(kVersion2) : spec);
  if (from.due.empty() || from.is_discarded ||
      (type != PacketType::initial && packet.secret.empty()))
    return;
  packet.dcid = peer_id;
  packet.scid = own_id;
  if (type == handshake &&
      fault(is_server() ? "server_changes_source_id" : "client_changes_source_id"))
    packet.scid.back() ^= 1;
  if (type == PacketType::initial && !is_server()) packet.token = token;
  if (type == one_rtt) packet.generation = send_generation_ * (fault("update_skips_keys") ? 3 : 1);
  packet.number = from.next_number;
  if (type == PacketType::initial || !fault("reuses_numbers")) ++from.next_number;
  packet.reserved_bits = fault("sends_reserved_bits") ? 1 : 0;
  packet.payload = std::exchange(from.due, {});
  const bool pads = type == PacketType::initial && !(is_server() && fault("server_does_not_pad"));
  outbox.push_back(seal(packet, pads ? kFullSize : 0));
  if (type == handshake && !is_server()) initial.is_discarded = !fault("keeps_early_keys");
}

void Connection::flush(std::deque<Buffer>& outbox) {
  send(PacketType::initial, outbox);
  send(handshake, outbox);
  if (outcome.version != 0) send(one_rtt, outbox);
  if (outcome.version == 0 && !is_server()) send(zero_rtt, outbox);
}

void Connection::retransmit() {
  if (outcome.state != QUICVET_OPEN) return;
  for (Space* from : {&initial, &handshake_}) {
    if (!from->outgoing.empty()) from->due = check::crypto_frame(0, from->outgoing);
  }
}

bool Connection::send_data() {
  if (outcome.state != QUICVET_OPEN || (outcome.version == 0 && early_secret_.empty()))
    return false;
  application_.due = joined(application_.due, check::ping_frame());
  return true;
}

bool Connection::update_keys() {
  const bool is_pending = send_generation_ != receive_generation_;
  if (!is_confirmed_ || (!is_acknowledged_ && !(is_pending && fault("updates_twice"))))
    return false;
  ++send_generation_;
  first_sent_ = application_.next_number;
  is_acknowledged_ = false;
  return true;
}

void Connection::close(std::uint64_t code) {
  if (outcome.state != QUICVET_OPEN) return;
  outcome.state = QUICVET_CLOSED;
  outcome.error_code = code;
  for (Space* from : {&initial, &handshake_, &application_}) {
    from->due = wire::encode(wire::Frame(wire::ConnectionCloseFrame{{code}})).value();
  }
}

bool Connection::takes(const wire::Packet& packet, std::size_t datagram_size) {
  if (outcome.state != QUICVET_OPEN || space(packet.type).is_discarded) return false;
  if (has_heard && packet.spec && !same_bytes(packet.scid.bytes, peer_id) &&
      !fault(packet.type == handshake ? "handshake_from_any_id" : "initial_from_any_id") &&
      !switched_on().ends_with("changes_source_id")) {
    return false;
  }
  switch (packet.type) {
    case PacketType::initial:
      if (!fault("takes_any_initial") &&
          (is_server() ? datagram_size < kFullSize : !packet.token.empty())) {
        return false;
      }
      if (!negotiated) {
        return packet.spec == chosen || (!is_server() && holds(settings.versions, packet.version) &&
                                         holds(chosen->compatible_with, packet.version));
      }
      return packet.spec == negotiated || (packet.spec == chosen && !fault("drops_original_keys"));
    case zero_rtt:
      return is_server() &&
             packet.spec == (fault("zero_rtt_read_as_negotiated") ? negotiated : chosen);
    case handshake: return packet.spec == negotiated || fault("handshake_in_any_version");
    default: return packet.type == one_rtt && outcome.version != 0;
  }
}

std::optional<PlaintextPacket> Connection::open(const wire::Packet& packet) {
  PlaintextPacket plain =
      keys(peer_of(settings.role), packet.type, packet.spec ? packet.spec : negotiated);
  if (packet.type != PacketType::initial && plain.secret.empty()) return std::nullopt;
  std::vector<unsigned> generations{packet.type == one_rtt ? receive_generation_ : 0};
  if (packet.type == one_rtt) {
    if (send_generation_ > receive_generation_ && fault("update_drops_old_keys"))
      generations.clear();
    generations.push_back(receive_generation_ + 1);
    if (receive_generation_ > 0 && !fault("keeps_no_previous_keys"))
      generations.push_back(receive_generation_ - 1);
  }
  Buffer scratch(packet.bytes.size());
  const auto largest = fault("numbers_not_recovered") ? std::nullopt : space(packet.type).largest;
  for (const unsigned generation : generations) {
    plain.generation = generation;
    crypto::PacketKeys packet_keys(keys_of(plain));
    if (const auto opened = crypto::decrypt(packet_keys, packet, largest, scratch)) {
      plain.number = opened->header.number.value;
      plain.number_size = opened->header.number_size;
      plain.reserved_bits = opened->header.reserved_bits;
      plain.scid = to_buffer(packet.scid.bytes);
      plain.payload = to_buffer(opened->payload);
      return plain;
    }
  }
  return std::nullopt;
}

bool Connection::follow_key_phase(const PlaintextPacket& packet) {
  if (packet.generation > receive_generation_) {
    if (fault("closes_on_key_update")) close(code_for(ErrorCode::key_update_error));
    receive_generation_ = packet.generation;
    first_received_ = packet.number;
    if (send_generation_ < receive_generation_ && !fault("does_not_follow_update")) {
      send_generation_ = receive_generation_;
      first_sent_ = application_.next_number;
      is_acknowledged_ = fault("updates_right_after_peer");
    }
  } else if (packet.generation < receive_generation_ && packet.number > first_received_ &&
             !fault("takes_old_keys")) {
    close(code_for(ErrorCode::key_update_error));
  }
  return outcome.state == QUICVET_OPEN;
}

void Connection::receive(const wire::Packet& packet, std::size_t datagram_size,
                         bool& stops_datagram) {
  // Before the packet has opened.
  if (packet.type == handshake && fault("handshake_header_ends_initial"))
    initial.is_discarded = true;
  if (packet.type == one_rtt && fault("short_header_ends_handshake"))
    handshake_.is_discarded = true;
  if (packet.type == one_rtt && fault("short_header_ends_initial")) initial.is_discarded = true;
  if (!takes(packet, datagram_size)) return;
  const auto plain = open(packet);
  if (!plain) {
    if (fault("closes_on_forgery")) close(code_for(ErrorCode::protocol_violation));
    if (fault("forgery_counts_as_heard")) has_heard = true;
    if (fault("forgery_ends_handshake")) handshake_.is_discarded = true;
    stops_datagram = fault("forgery_ends_datagram");
    return;
  }
  if ((plain->reserved_bits != 0 || plain->payload.empty()) && !fault("takes_invalid_packets")) {
    return close(code_for(ErrorCode::protocol_violation));
  }
  // quicvet must not shorten a number further than RFC 9000 section 17.1 allows.
  const auto& acknowledged = space(packet.type).acknowledged;
  const auto above = acknowledged.lower_bound(plain->number);
  if (plain->number_size < 4 &&
      (above == acknowledged.begin() ||
       2 * (plain->number - *std::prev(above)) >= std::uint64_t{1} << (8 * plain->number_size))) {
    return close(code_for(ErrorCode::protocol_violation));
  }
  if (packet.type == one_rtt && !follow_key_phase(*plain)) return;
  if (!std::exchange(has_heard, true)) peer_id = plain->scid;
  if (!is_server() && !negotiated && packet.spec != chosen) negotiated = packet.spec;
  if (packet.type == handshake && is_server()) initial.is_discarded = !fault("keeps_early_keys");
  if (packet.type == handshake && std::exchange(owes_finished_, false)) send_finished();
  process(*plain);
}

void Connection::process(const PlaintextPacket& packet) {
  Space& into = space(packet.type);
  into.largest = std::max(into.largest, std::optional(PacketNumber{packet.number}));
  const check::Frames frames = check::read_frames(packet.payload);
  if (frames.close_code) {
    outcome.state = QUICVET_CLOSED_BY_PEER;
    outcome.error_code = *frames.close_code;
    return;
  }
  if (frames.elicits_ack) {
    into.due = joined(into.due, check::ack_frame(packet.number, packet.number));
    into.acknowledged.insert(packet.number);
  }
  if (packet.type == one_rtt) {
    // Any 1-RTT packet stands for HANDSHAKE_DONE: this server sends none before that.
    is_confirmed_ = true;
    handshake_.is_discarded = true;
    for (const auto& range : frames.acknowledged) is_acknowledged_ |= range.second >= first_sent_;
    if (!frames.new_token.empty()) new_token = frames.new_token;
    for (const auto& message : frames.crypto) on_late_message(message.second);
    return;
  }
  const bool has_left =
      packet.type == handshake ? outcome.version != 0 : !handshake_.send_secret.empty();
  for (const auto& [offset, data] : frames.crypto) {
    if (has_left && offset + data.size() > into.incoming.contiguous().size()) {
      return fault("ignores_old_level_crypto") ? void()
                                               : close(code_for(ErrorCode::protocol_violation));
    }
    const bool is_in_order = offset <= into.incoming.contiguous().size();
    if (!is_in_order && fault("crypto_in_order_only")) continue;
    if (!into.incoming.add(offset, data)) return;
    if (!is_server() && !negotiated) negotiated = chosen;
  }
  read_messages(into);
}

}  // namespace quicvet::faulty
