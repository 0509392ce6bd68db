// The packets that a connection of the faulty stack sends.
#include <utility>

#include "fuzz/check/tests/faulty/connection.h"
#include "fuzz/support/frame_writer.h"

namespace quicvet::faulty {
namespace {

constexpr std::size_t kLargestPiece = 1000;  // Of CRYPTO data.

// RFC 9000 section 19.3.1.
Buffer acknowledgment_of(const std::set<std::uint64_t>& numbers) {
  constexpr std::size_t kMaxRanges = 12;
  frames::Ack ack{.largest = *numbers.rbegin()};
  std::uint64_t above = ack.largest;
  for (auto one = std::next(numbers.rbegin()); one != numbers.rend(); above = *one++) {
    if (*one + 1 == above) {
      ++(ack.ranges.empty() ? ack.first_range : ack.ranges.back().second);
    } else {
      if (ack.ranges.size() == kMaxRanges) break;
      ack.ranges.emplace_back(above - *one - 2, 0);
    }
  }
  return ack;
}

}  // namespace

Space& Connection::space(PacketType type) {
  if (type == PacketType::initial) return initial_;
  return type == PacketType::handshake ? handshake_ : application_;
}

check::PlaintextPacket Connection::keys(Role sender, PacketType type,
                                        const VersionSpec* spec) const {
  check::PlaintextPacket packet{.sender = sender, .type = type, .spec = spec, .header_spec = spec};
  if (type == PacketType::initial) packet.secret = key_id;
  if (secrets_.contains({sender, type}))
    std::tie(packet.suite, packet.secret) = secrets_.at({sender, type});
  return packet;
}

bool Connection::can_send(PacketType type) {
  if (space(type).is_discarded) return false;
  return type == PacketType::initial ||
         (secrets_.contains({config_.role, type}) &&
          (type == PacketType::handshake || is_complete == (type == PacketType::one_rtt)));
}

void Connection::write_crypto(PacketType level, Bytes data) {
  Space& into = space(level);
  for (std::size_t done = 0; done < data.size(); done += kLargestPiece) {
    const Bytes piece = data.subspan(done, std::min(kLargestPiece, data.size() - done));
    into.outstanding.push_back({frames::Crypto{into.written + done, piece}});
  }
  into.written += data.size();
}

Buffer Connection::protect(PacketType type, Buffer payload) {
  const bool is_initial = type == PacketType::initial;
  const bool is_handshake = type == PacketType::handshake;
  const VersionSpec* spec = in_use();
  if (type == PacketType::zero_rtt && !fault("zero_rtt_follows_switch")) spec = chosen;
  if (is_handshake && fault("handshake_in_original_version")) spec = chosen;
  if (is_initial && !is_server() && has_heard && fault("initials_in_v2"))
    spec = find_version(kVersion2);
  check::PlaintextPacket packet = keys(config_.role, type, spec);
  packet.dcid = peer_id;
  packet.scid = own_id;
  packet.number = space(type).next_number;
  packet.payload = std::move(payload);
  if (is_initial) packet.token = token;
  if (type == PacketType::one_rtt)
    packet.generation = send_generation_ * (fault("update_skips_keys") ? 3 : 1);
  if (is_initial || !fault("reuses_numbers")) ++space(type).next_number;
  if (fault(is_initial ? "initial_keys_of_v1" : "traffic_keys_of_v1"))
    packet.spec = find_version(kVersion1);
  if (is_handshake && fault(is_server() ? "server_changes_source_id" : "client_changes_source_id"))
    packet.scid.back() ^= 1;
  if (is_handshake && fault("sends_misplaced_frame"))
    packet.payload = joined(frames::MaxData{{1}}, packet.payload);
  if (fault("sends_reserved_bits")) packet.reserved_bits = 1;

  const bool has_loss_bits = has_loss_bits_ && type == PacketType::one_rtt;
  if (has_loss_bits) packet.reserved_bits = (packet.number + 1) % 4;
  const bool pads =
      is_initial && !fault(is_server() ? "server_does_not_pad" : "client_does_not_pad") &&
      !(is_server() && spec->number == kDraft29 && fault("draft_server_does_not_pad"));
  Buffer sealed = seal(packet, pads ? kFullSize : 0);
  if (has_loss_bits)
    sealed[0] = static_cast<std::uint8_t>((sealed[0] & ~kLossBits) | packet.reserved_bits << 3);
  // RFC 9001 section 4.9.1.
  if (is_handshake && !is_server()) initial_.is_discarded = !fault("keeps_early_keys");
  return sealed;
}

// Each packet has a datagram of its own.
void Connection::send(PacketType type, std::vector<Buffer>& flight) {
  Space& from = space(type);
  Buffer payload = std::exchange(from.once, {});
  if (std::exchange(from.owes_acknowledgment, false))
    payload = joined(acknowledgment_of(from.received), payload);
  for (Space::Outstanding& one : from.outstanding) {
    if (!std::exchange(one.is_due, false)) continue;
    if (!one.sent.empty() && type != PacketType::one_rtt) {
      const auto next = type == PacketType::initial ? PacketType::handshake : PacketType::one_rtt;
      if (fault("repeats_changed_data") && type == PacketType::handshake) one.frame.back() ^= 1;
      if (fault("repeats_at_newer_level") && can_send(next)) {
        flight.push_back(protect(next, one.frame));
        continue;
      }
    }
    if (!payload.empty() && payload.size() + one.frame.size() > kLargestPiece + 100)
      flight.push_back(protect(type, std::exchange(payload, {})));
    payload = joined(payload, one.frame);
    one.sent[from.next_number] = host_.now;
  }
  if (!payload.empty()) flight.push_back(protect(type, payload));
}

std::vector<Buffer> Connection::take() {
  using enum PacketType;
  std::vector<Buffer> flight;
  const bool sends_close = std::exchange(owes_close_, false);
  for (const PacketType type : {PacketType::initial, zero_rtt, handshake, one_rtt}) {
    if (!can_send(type)) continue;
    if (round_trip_ && round_trip_->count() == 0 && fault("loops_without_round_trip"))
      space(type).once = joined(space(type).once, Buffer(frames::Ping{}));
    if (state == State::open) send(type, flight);
    if (sends_close && type != zero_rtt)
      flight.push_back(protect(type, frames::ConnectionClose{ErrorCode{close_code}}));
  }
  if (fault("repeats_in_part") && was_retried && !has_heard && !flight.empty()) flight.resize(1);
  if (fault("small_window") && initial_.read == 0) {
    flight.resize(std::min(flight.size(), window_));
    window_ -= flight.size();
  }
  if (!is_server() || is_validated || fault("amplifies")) return flight;
  // What exceeds the limit is lost, and is repeated like anything else that is.
  std::erase_if(flight, [&](const Buffer& datagram) {
    if (datagram.size() > allowance_) return true;
    allowance_ -= datagram.size();
    return false;
  });
  return flight;
}

void Connection::repeat() {
  for (Space* from : {&initial_, &handshake_, &application_}) {
    for (Space::Outstanding& one : from->outstanding) one.is_due = true;
  }
  // A server may be waiting for more of an allowance (RFC 9002 section 6.2.2.1).
  if (!is_server() && !is_complete && initial_.outstanding.empty())
    (can_send(PacketType::handshake) ? handshake_ : initial_).once = frames::Ping{};
}

bool Connection::send_data() {
  if (state != State::open || !(is_complete || can_send(PacketType::zero_rtt))) return false;
  application_.once = joined(application_.once, Buffer(frames::Ping{}));
  return true;
}

void Connection::start_phase(unsigned generation) {
  send_generation_ = generation;
  first_sent_ = application_.next_number;
  may_update_ = false;
}

bool Connection::update_keys() {
  const bool is_pending = send_generation_ != receive_generation_;
  if (!is_confirmed_ || !(is_pending ? fault("updates_twice") : may_update_)) return false;
  start_phase(send_generation_ + 1);
  return true;
}

void Connection::close(ErrorCode code) {
  if (state != State::open) return;
  state = State::closed;
  close_code = static_cast<std::uint64_t>(code_for(config_.fault, code));
  owes_close_ = true;
}

}  // namespace quicvet::faulty
