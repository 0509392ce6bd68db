// What quicvet's own end sends.
#include "fuzz/check/judges/parameters.h"
#include "fuzz/check/player/session.h"
#include "fuzz/support/frame_writer.h"
#include "props/rules/text.h"

namespace quicvet::check {
namespace {

// No less than what a packet has beside its payload.
std::size_t overhead_of(const PlaintextPacket& packet) {
  constexpr std::size_t kWidestFields = 1 + 4 + 1 + 1 + 8 + 8 + 4;
  return kWidestFields + packet.dcid.size() + packet.scid.size() + packet.token.size() +
         wire::kTagSize;
}

}  // namespace

Peer::Peer(Role own_role, Attempt start, const Manner& own_manner)
    : role(own_role),
      manner(own_manner),
      attempt(std::move(start)),
      spaces_{Space(manner), Space(manner), Space(manner)} {
  if (role == Role::server) return;
  attempt.in_use = attempt.original;
  attempt.other_id = attempt.key_id = attempt.first_id;
}

Space& Peer::space(PacketType level) {
  return spaces_.at(level == PacketType::initial ? 0 : level == PacketType::handshake ? 1 : 2);
}

Buffer Peer::parameters() const {
  Buffer list;
  const auto add = [&](std::uint64_t id, const Buffer& value) {
    list = joined(list, encode_parameter({id, value}));
  };
  // Applications open streams at once, and close a connection that allows them none.
  for (const auto& [id, value] : kOwnLimits) {
    const std::uint64_t number = value;
    add(id, written([&](wire::Writer& writer) { writer.varint(number); }));
  }
  add(wire::kInitialScidParameter, attempt.own_id);
  if (role == Role::client) return list;
  add(wire::kOriginalDcidParameter, attempt.first_id);
  if (attempt.retry_id) add(wire::kRetryScidParameter, *attempt.retry_id);
  return list;
}

Buffer information_parameter(Profile profile, Version chosen,
                             const std::vector<Version>& available) {
  return encode_parameter(
      {version_information_id(profile), joined(version_bytes({chosen}), version_bytes(available))});
}

const Buffer* Peer::secret(Role sender, PacketType level) const {
  if (!tls) return nullptr;
  for (const TrafficSecret& one : tls->secrets) {
    // After a HelloRetryRequest, the 0-RTT secret may be of another suite.
    const bool fits = one.value.size() == secret_size(tls->suite);
    if (one.sender == sender && one.level == level && fits) return &one.value;
  }
  return nullptr;
}

bool Peer::can_send(PacketType level) const {
  if (level == PacketType::initial) return attempt.in_use && !has_used_handshake_;
  return secret(role, level) && (level != PacketType::one_rtt || tls->is_complete);
}

PlaintextPacket Peer::packet(PacketType level, Buffer payload) {
  const bool is_initial = level == PacketType::initial;
  const Buffer* const keys = is_initial ? &attempt.key_id : secret(role, level);
  if (!keys) throw Inconclusive{text("quicvet has no keys for ", a_packet(level))};
  return {.sender = role,
          .type = level,
          .spec = level == PacketType::zero_rtt ? attempt.original : attempt.in_use,
          .suite = is_initial ? crypto::kInitialSuite : tls->suite,
          .secret = *keys,
          .generation = level == PacketType::one_rtt ? generation : 0,
          .dcid = attempt.other_id,
          .scid = attempt.own_id,
          .token = is_initial && role == Role::client ? attempt.token : Buffer(),
          .number = space(level).take_number(),
          .number_size = manner.number_size,
          .payload = std::move(payload),
          .length_width = manner.length_width,
          .token_length_width = manner.token_length_width,
          .has_loss_bits = level == PacketType::one_rtt && exchange.sends_loss_bits(role)};
}

Buffer Peer::datagram_of(const std::vector<PlaintextPacket>& packets) {
  std::vector<Buffer> sealed(packets.size());
  std::size_t size = 0;
  for (std::size_t index = packets.size(); index-- > 0;) {
    const bool pads = index == 0 && packets[0].type == PacketType::initial;
    const std::size_t lacking = manner.datagram_size - std::min(size, manner.datagram_size);
    sealed[index] = seal(packets[index], pads ? lacking : 0);
    size += sealed[index].size();
  }
  Buffer bytes;
  for (const Buffer& one : sealed) bytes = joined(bytes, one);
  if (packets.back().type != PacketType::one_rtt) bytes = joined(bytes, manner.trailer);
  exchange.add_delivered(peer_of(role), bytes);
  Datagram& datagram = exchange.add_unread(role, bytes);
  for (std::size_t index = 0; index < packets.size(); ++index) {
    const PlaintextPacket& one = packets[index];
    exchange.add_opened(datagram, {one, read_frames(one.payload), sealed[index]});
    has_used_handshake_ |= role == Role::client && one.type == PacketType::handshake;
  }
  return bytes;
}

std::vector<PlaintextPacket> Peer::due_packets(bool again) {
  constexpr std::size_t kLeastRoom = 300;  // A long token makes the datagram larger.
  std::vector<PlaintextPacket> due;
  for (const PacketType level : kLevels) {
    // A client may repeat part of its hello only once the rest is acknowledged.
    const bool is_stuck = again && hello().empty();
    if ((!tls && !is_stuck) || level >= held_from || !can_send(level)) continue;
    if (level == PacketType::handshake && is_confirmed_) continue;
    // Old keys may not acknowledge new ones (RFC 9001 section 6.2).
    if (level == PacketType::one_rtt && other_generation_ > generation) continue;
    const std::uint64_t next_number = space(level).next_number;
    PlaintextPacket one = packet(level, {});
    space(level).next_number = next_number;
    const std::size_t room = std::max(manner.datagram_size, overhead_of(one) + kLeastRoom);
    for (auto& [number, payload] : space(level).take(room - overhead_of(one), again)) {
      one.number = number;
      one.payload = std::move(payload);
      due.push_back(one);
    }
    const bool owes_done = role == Role::server && level == PacketType::one_rtt && !is_confirmed_;
    if (owes_done && (again || done_sent_in_.empty())) {
      done_sent_in_.push_back(due.emplace_back(packet(level, frames::HandshakeDone{})).number);
    }
  }
  return due;
}

std::vector<Buffer> Peer::take(bool again) {
  std::vector<std::vector<PlaintextPacket>> groups;
  std::size_t size = 0;
  for (PlaintextPacket& one : due_packets(again)) {
    const std::size_t more = overhead_of(one) + one.payload.size();
    if (groups.empty() || !manner.coalesces || size + more > manner.datagram_size ||
        groups.back().back().type == PacketType::one_rtt) {
      groups.emplace_back();
      size = 0;
    }
    size += more;
    groups.back().push_back(std::move(one));
  }
  std::vector<Buffer> flight;
  for (const auto& group : groups) {
    flight.insert(flight.end(), manner.repeats_datagrams ? 2 : 1, datagram_of(group));
  }
  // A receiver may drop what it has no keys for yet, so a repetition keeps the levels in order.
  if (manner.reverses_datagrams && !again) std::ranges::reverse(flight);
  return flight;
}

}  // namespace quicvet::check
