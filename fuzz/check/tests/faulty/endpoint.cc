#include "fuzz/check/tests/faulty/endpoint.h"

#include <utility>

#include "lib/crypto/retry.h"

namespace quicvet::faulty {

Endpoint::Endpoint(Config config) : host_{std::move(config)} {
  if (config_.role == Role::client) attempt(config_.original);
}

void Endpoint::attempt(Version version) {
  attempted_ = version;
  connections_.clear();
  Connection& fresh = connections_.emplace_back(host_, version);
  fresh.peer_id = fresh.original_id = fresh.key_id =
      check::random_bytes(fault("short_first_id") ? kIdSize - 1 : kIdSize);
  fresh.chosen ? fresh.start_as_client() : send_reserved();
}

void Endpoint::send_reserved() {
  const Connection& own = connections_.back();
  const Buffer filler(kFullSize);
  outbox_.push_back(
      wire::encode(wire::LongHeader{0xc0, attempted_, {own.peer_id}, {own.own_id}, filler})
          .value());
}

// RFC 8999 section 6, RFC 9000 section 6.2 and RFC 9368 section 4.
void Endpoint::on_version_negotiation(const wire::LongHeader& packet) {
  Connection& own = connections_.back();
  const Versions listed = versions_in(packet.rest);
  const bool echoes =
      same_bytes(packet.dcid.bytes, own.own_id) && same_bytes(packet.scid.bytes, own.key_id);
  const bool is_late = own.has_heard || own.was_retried || attempted_ != config_.original ||
                       (std::exchange(has_had_negotiation_, true) && fault("hears_one_vn"));
  if ((listed.empty() && !fault("heeds_malformed_vn")) ||
      (!echoes && !fault("heeds_any_ids_in_vn")) ||
      (holds(listed, config_.original) && !fault("heeds_vn_with_original")) ||
      (is_late && !fault("heeds_late_vn")) || fault("ignores_vn")) {
    return;
  }
  const Version best = best_of(config_.versions, listed);
  if (best != Version()) return attempt(best);
  if (fault("says_goodbye")) return own.close(ErrorCode{0x02});
  own.state = Connection::State::gave_up;
}

// RFC 9000 section 17.2.5 and RFC 9369 section 4.1.
void Endpoint::on_retry(const wire::Packet& packet) {
  Connection& own = connections_.back();
  if (own.was_retried && fault("closes_on_second_retry"))
    return own.close(ErrorCode::protocol_violation);
  const auto tag =
      crypto::retry_tag(*packet.spec, {own.key_id}, packet.bytes.first(packet.body_offset()));
  const bool is_valid = packet.spec == own.chosen && !packet.token.empty() &&
                        same_bytes(packet.dcid.bytes, own.own_id) && tag &&
                        same_bytes(*tag, packet.body);
  if ((!is_valid && !fault("heeds_invalid_retry")) ||
      (same_bytes(packet.scid.bytes, own.key_id) && !fault("heeds_retry_with_same_id")) ||
      ((own.has_heard || own.was_retried) && !fault("heeds_late_retry"))) {
    return;
  }
  own.was_retried = true;
  own.key_id = own.peer_id = to_buffer(packet.scid.bytes);
  own.token = to_buffer(packet.token);
  if (fault("retry_changes_token")) own.token.push_back(0);
  if (fault("retry_resets_number")) own.space(PacketType::initial).next_number = 0;
  if (fault("retry_changes_source_id")) own.own_id = check::random_bytes(kIdSize);
  own.repeat();
}

void Endpoint::receive_as_client(Bytes datagram) {
  Connection& own = connections_.back();
  const bool is_open = own.state == Connection::State::open;
  const auto header = wire::parse_long_header(datagram);
  if (header && header->version == kNegotiationVersion)
    return is_open ? on_version_negotiation(*header) : void();
  if (!own.chosen) return;
  const auto packet = wire::parse_packet(datagram);
  if (packet && packet->type == PacketType::retry) return is_open ? on_retry(*packet) : void();
  own.receive(datagram);
}

// RFC 9000 section 8.1 and RFC 9369 sections 4.1 and 5.
void Endpoint::accept(const wire::LongHeader& header, Bytes datagram) {
  const Bytes token = wire::parse_packet(datagram).value().token;
  wire::Reader content(token.first(token.size() / 2));
  const std::optional<std::uint32_t> issued = content.u32();
  const Bytes first_id = content.rest();
  const bool is_valid =
      issued && (same_bytes(token, token_for({*issued}, first_id)) || fault("token_unchecked")) &&
      (*issued == header.version.value || fault("tokens_in_any_version"));
  if (config_.sends_retry && !is_valid) {
    return outbox_.push_back(retry_for(config_.fault, header, check::random_bytes(kIdSize),
                                       token_for(header.version, header.dcid.bytes)));
  }
  Connection& fresh = connections_.emplace_back(host_, header.version);
  fresh.key_id = to_buffer(header.dcid.bytes);
  fresh.is_validated = is_valid;
  fresh.was_retried = is_valid && !first_id.empty();
  fresh.original_id = fresh.was_retried ? to_buffer(first_id) : fresh.key_id;
  fresh.receive(datagram);
  if (!fresh.has_heard) connections_.pop_back();
}

void Endpoint::receive_as_server(Bytes datagram) {
  const auto header = wire::parse_long_header(datagram);
  const auto short_header = wire::parse_short_header(datagram, kIdSize);
  if (!header && !short_header) return;
  const Bytes id = header ? header->dcid.bytes : short_header->dcid.bytes;
  for (Connection& one : connections_) {
    const bool has_first_id = header && same_bytes(id, one.key_id) && !fault("forgets_first_id");
    if (!same_bytes(id, one.own_id) && !has_first_id) continue;
    if (header && header->version == kNegotiationVersion && fault("server_heeds_vn"))
      one.close(ErrorCode::protocol_violation);
    return one.receive(datagram);
  }
  const Decision decision = decide(config_.fault, datagram, config_.versions);
  if (decision == Decision::accept) accept(*header, datagram);
  if (decision == Decision::negotiate)
    outbox_.push_back(negotiation_for(config_.fault, *header, config_.offered));
}

void Endpoint::receive(Bytes datagram, bool is_from_other_port) {
  if (is_from_other_port && !fault("takes_other_address")) return;
  if (host_.now - std::exchange(heard_at_, host_.now) > kIdleTimeout && fault("short_idle_timeout"))
    connections_.clear();
  config_.role == Role::server ? receive_as_server(datagram) : receive_as_client(datagram);
  has_refused_frame_ |= std::ranges::any_of(connections_, &Connection::has_refused_frame);
}

Buffer Endpoint::take() {
  for (Connection& one : connections_) {
    if (!one.chosen || !outbox_.empty()) continue;
    for (Buffer& datagram : one.take()) outbox_.push_back(std::move(datagram));
  }
  if (outbox_.empty()) return {};
  Buffer next = std::move(outbox_.front());
  outbox_.pop_front();
  return next;
}

void Endpoint::advance(std::chrono::nanoseconds time) {
  const auto before = std::exchange(host_.now, host_.now + time);
  if (before / kTimeout == host_.now / kTimeout || fault("never_repeats")) return;
  for (Connection& one : connections_) {
    if (one.state == Connection::State::open) one.chosen ? one.repeat() : send_reserved();
  }
}

Connection* Endpoint::connection() {
  Connection* found = nullptr;
  for (Connection& one : connections_) {
    if (!found || !found->is_complete || one.is_complete) found = &one;
  }
  return found;
}

bool Endpoint::must_change_port() {
  const Connection* const own = config_.role == Role::client ? connection() : nullptr;
  return own && own->negotiated && own->negotiated != own->chosen && fault("moves_on_switch");
}

}  // namespace quicvet::faulty
