// What quicvet's own end does with the other end's datagrams, which may hold anything.
#include <utility>

#include "fuzz/check/player/peer.h"
#include "fuzz/support/as_text.h"
#include "fuzz/support/frames.h"
#include "lib/wire/tls.h"
#include "props/rules/text.h"

namespace quicvet::check {

void Peer::start(std::unique_ptr<Tls> own_tls) {
  tls = std::move(own_tls);
  attempt.own_id = tls->source_id.value_or(attempt.own_id);
  run_tls();
  read_waiting();
}

Bytes Peer::hello() const {
  if (role == Role::client) return {};
  const Bytes stream = spaces_[0].received();
  wire::Reader reader(stream);
  return wire::next_message(reader) ? stream.first(stream.size() - reader.rest().size()) : Bytes();
}

void Peer::expect_another_attempt(std::optional<Buffer> retry_id) {
  abandoned_ = attempt;
  attempt.original = attempt.in_use = nullptr;
  attempt.retry_id = std::move(retry_id);
  spaces_[0] = Space(manner);
  has_heard_initial_ = false;
  other_attempt.reset();
  waiting_.clear();
}

void Peer::set_other_state(EndState::Kind kind, std::uint64_t code) {
  if (!other_state().is_open()) return;
  exchange.set_state(peer_of(role), {kind, other_state().version, code});
}

bool Peer::is_addressed_by(Bytes datagram) const {
  if (role == Role::server) return true;
  if (const auto header = wire::parse_long_header(datagram)) {
    return same_bytes(header->dcid.bytes, attempt.own_id);
  }
  const auto header = wire::parse_short_header(datagram, attempt.own_id.size());
  return header && same_bytes(header->dcid.bytes, attempt.own_id);
}

// For a server: a client may be busy with several connections, or with one that it has left.
bool Peer::belongs_to_attempt(const wire::Packet& initial, std::size_t datagram_size) {
  const auto is_of = [&](const Attempt& one) {
    const bool has_id = same_bytes(initial.dcid.bytes, one.key_id) ||
                        (has_heard_initial_ && same_bytes(initial.dcid.bytes, one.own_id));
    return initial.spec && has_id && (initial.spec == one.original || initial.spec == one.in_use);
  };
  if (attempt.original && is_of(attempt)) return true;
  const bool brings_token =
      attempt.retry_id && abandoned_ && !same_bytes(initial.token, abandoned_->token);
  if (abandoned_ && is_of(*abandoned_) && !brings_token) return false;
  if (!attempt.original && initial.spec) return true;
  if (datagram_size >= wire::kMinInitialDatagramSize) other_attempt = initial.version;
  return !attempt.original;
}

void Peer::receive(Bytes bytes) {
  const wire::ParseOptions options{attempt.own_id.size()};
  const auto first = wire::parse_packet(bytes, options);
  const bool may_start =
      first && (first->type == PacketType::initial || first->type == PacketType::unknown);
  if (role == Role::server && may_start && !belongs_to_attempt(*first, bytes.size())) return;

  Datagram& datagram = exchange.add_unread(peer_of(role), bytes);
  // A Stateless Reset looks like a short header (RFC 9000 section 10.3).
  datagram.starts_with_packet = first || bytes.empty() || !wire::is_long_header(bytes[0]);
  wire::DatagramReader reader(datagram.bytes, options, wire::OtherIds::keep);
  const std::size_t secrets = tls ? tls->secrets.size() : 0;
  run_tls();
  while (const auto packet = reader.next()) {
    const Waiting one{&datagram, *packet, exchange.packets().size()};
    if (!wire::is_protected(packet->type)) {
      datagram.words += text(" [", packet->type, "]");
      read_unprotected(*packet);
    } else if (!read(one)) {
      datagram.words += text(" [", packet->type, ", not opened]");
      waiting_.push_back(one);
    }
  }
  if (tls && tls->secrets.size() > secrets) read_waiting();
}

void Peer::read_waiting() {
  for (std::size_t secrets = 0; secrets < tls->secrets.size();) {
    secrets = tls->secrets.size();
    for (const Waiting& one : std::exchange(waiting_, {})) {
      if (!read(one)) waiting_.push_back(one);
    }
  }
}

void Peer::read_unprotected(const wire::Packet& packet) {
  if (role == Role::server || has_heard_initial_) return;
  if (packet.type == PacketType::version_negotiation && first_negotiation.empty()) {
    first_negotiation = to_buffer(packet.bytes);
  }
  if (packet.type != PacketType::retry || attempt.retry_id) return;
  if (first_retry.empty()) first_retry = to_buffer(packet.bytes);
  // A wrong tag is for a judge to find, and hides nothing that comes after it.
  constexpr std::size_t kLongestToken = 2000;
  if (!follows_retry || packet.spec != attempt.original || packet.token.size() > kLongestToken)
    return;
  attempt.retry_id = attempt.other_id = attempt.key_id = to_buffer(packet.scid.bytes);
  attempt.token = to_buffer(packet.token);
  if (on_retry) on_retry(attempt.token);
  spaces_[0].start_over();
}

std::vector<PlaintextPacket> Peer::keys_for(const wire::Packet& packet) const {
  PlaintextPacket keys{.sender = peer_of(role), .type = packet.type, .spec = packet.spec};
  if (packet.type == PacketType::initial) {
    keys.secret = attempt.original ? attempt.key_id : to_buffer(packet.dcid.bytes);
    std::vector all{keys};
    // The same again for a client that took a Retry's token and kept its keys.
    if (!attempt.original && abandoned_) all.emplace_back(keys).secret = abandoned_->key_id;
    return all;
  }
  const Buffer* const traffic = secret(keys.sender, packet.type);
  if (!traffic) return {};
  keys.secret = *traffic;
  keys.suite = tls->suite;
  if (packet.type != PacketType::one_rtt) return {keys};
  keys.spec = attempt.in_use;
  keys.generation = other_generation_;
  std::vector all{keys};
  ++all.emplace_back(keys).generation;
  if (keys.generation > 0) --all.emplace_back(keys).generation;
  return all;
}

bool Peer::read(const Waiting& one) {
  for (const PlaintextPacket& keys : keys_for(one.packet)) {
    auto opened = exchange.open(keys, one.packet);
    if (!opened) continue;
    const SentPacket& packet = exchange.add_opened(*one.datagram, std::move(*opened));
    if (packet.type == loses_crypto_of && !packet.frames.crypto.empty()) {
      loses_crypto_of = PacketType::unknown;
      one.datagram->words += " (which quicvet takes as lost)";
    } else {
      process(packet);
    }
    return true;
  }
  return false;
}

void Peer::process(const SentPacket& packet) {
  if (packet.type == PacketType::handshake && packet.spec != attempt.in_use) return;
  if (packet.type == PacketType::zero_rtt && tls->drops_early_data) return;
  if (packet.type == PacketType::initial) {
    if (!attempt.original) {
      attempt.original = attempt.in_use = packet.spec;
      attempt.key_id = packet.secret;
      attempt.token = packet.token;
      if (!attempt.retry_id) attempt.first_id = packet.dcid;
    }
    if (!std::exchange(has_heard_initial_, true)) attempt.other_id = packet.scid;
    // RFC 9369 section 4.1.
    const bool is_open = role == Role::client && spaces_[0].received().empty();
    if (is_open && packet.spec != attempt.original) attempt.in_use = packet.spec;
  }
  has_used_handshake_ |= role == Role::server && packet.type == PacketType::handshake;
  other_generation_ = std::max(other_generation_, packet.generation);
  if (follows_updates) generation = std::max(generation, other_generation_);
  if (!space(packet.type).receive(packet.number, packet.frames)) {
    flaw = "its CRYPTO frames contradict each other or lie too far ahead";
  }
  run_tls();
  process_frames(packet);
}

void Peer::process_frames(const SentPacket& packet) {
  constexpr std::array<std::uint64_t, 3> kBlameless{0x00, 0x02, 0x0c};  // RFC 9000 section 20.1.
  const bool is_last_level = packet.type == PacketType::one_rtt;
  wire::Reader reader(packet.payload);
  while (const auto frame = take_frame(reader)) {
    if (frame->type == FrameType::handshake_done && is_last_level && role == Role::client) {
      is_confirmed_ = can_send(PacketType::one_rtt);
    }
    if (frame->type != FrameType::connection_close || !leave.empty() || !other_state().is_open())
      continue;
    close_reason = as_text(frame->fields.back().content);
    const std::uint64_t code = frame->fields[1].number;
    if (!frame->transport_error || std::ranges::count(kBlameless, code) > 0) {
      leave =
          text(frame->transport_error ? "transport" : "application", " code ", hex_number(code));
    } else {
      set_other_state(EndState::closed, code);
    }
  }
  for (const std::uint64_t number : done_sent_in_) {
    is_confirmed_ |= is_last_level && packet.frames.acknowledges(number);
  }
  if (!tls || !tls->is_complete) return;
  exchange.set_state(role, {.version = attempt.in_use->number});
  if (role == Role::server || is_confirmed_) {
    EndState other = other_state();
    other.version = attempt.in_use->number;
    exchange.set_state(peer_of(role), other);
  }
}

void Peer::run_tls() {
  if (!tls) return;
  for (const PacketType level : kLevels) {
    while (const auto message = feeds_tls ? space(level).next_message() : std::nullopt) {
      // An answer shows that the hello has arrived.
      if (level == PacketType::initial) space(level).settle();
      tls->read(level, *message);
    }
  }
  tls->catch_up();
  for (const auto& [level, message] : std::exchange(tls->written, {})) space(level).write(message);
}

std::optional<std::pair<const Datagram*, Unopened>> Peer::unopened() const {
  for (const Waiting& one : waiting_) {
    const PacketType type = one.packet.type;
    const std::vector<PlaintextPacket> keys = keys_for(one.packet);
    // Without an ID of its own, quicvet cannot tell whether a packet is meant for it.
    const bool is_for_us =
        type == PacketType::initial ||
        (!attempt.own_id.empty() && same_bytes(one.packet.dcid.bytes, attempt.own_id));
    const bool is_first = one.packet.bytes.data() == one.datagram->bytes.data();
    const SentPacket* const last = exchange.last(peer_of(role), type);
    if (keys.empty() || !is_for_us || type == PacketType::zero_rtt) continue;
    if (last && (type != PacketType::one_rtt || !is_first)) continue;
    const auto& packets = exchange.packets();
    if (std::any_of(packets.begin() + static_cast<std::ptrdiff_t>(one.opened_before), packets.end(),
                    [&](const SentPacket& later) { return &later == last; })) {
      continue;
    }
    return std::pair(one.datagram, exchange.explain(keys, one.packet));
  }
  return std::nullopt;
}

}  // namespace quicvet::check
