// The faulty stack's client and listener: what happens before a connection has keys.
#include <utility>

#include "fuzz/check/cases/parameters.h"
#include "fuzz/check/tests/faulty/connection.h"
#include "lib/crypto/retry.h"
#include "lib/wire/datagram.h"

using namespace quicvet;
using namespace quicvet::faulty;
using check::from_c;
using check::version_bytes;

struct quicvet_endpoint {
  explicit quicvet_endpoint(const quicvet_config& config);

  void receive(Bytes datagram);
  void advance(std::uint64_t nanoseconds);

  Settings settings;
  std::optional<Connection> connection;
  std::deque<Buffer> outbox;

 private:
  void attempt(Version version);
  void send_reserved(const Connection& ids);
  void on_version_negotiation(const wire::LongHeader& packet);
  void on_retry(const wire::Packet& packet);
  void listen(Bytes datagram);

  Version attempted_;
  bool had_vn_ = false;
  std::uint64_t waited_ = 0;
};

quicvet_endpoint::quicvet_endpoint(const quicvet_config& config)
    : settings{{config.role == QUICVET_SERVER ? Role::server : Role::client,
                from_c(config.versions),
                {config.original_version},
                static_cast<std::uint16_t>(config.cipher_suite),
                nullptr,
                config.misuse_ticket != 0,
                from_c(config.offered),
                from_c(config.fully_deployed),
                config.send_retry != 0},
               config.log_secret,
               config.log} {
  if (config.resume && config.resume->connection)
    settings.ticket = {config.resume->connection->outcome.version};
  if (settings.role == Role::client) attempt(settings.original);
}

void quicvet_endpoint::attempt(Version version) {
  attempted_ = version;
  Connection& fresh = connection.emplace(settings, is_reserved(version) ? kVersion1 : version);
  if (fault("short_first_id")) {
    for (Buffer* id : {&fresh.peer_id, &fresh.original_id, &fresh.key_id}) id->erase(id->begin());
  }
  if (is_reserved(version)) return send_reserved(fresh);
  fresh.start_as_client();
}

void quicvet_endpoint::send_reserved(const Connection& ids) {
  const Buffer filler(kFullSize);
  outbox.push_back(
      wire::encode(wire::LongHeader{0xc0, attempted_, {ids.peer_id}, {ids.own_id}, filler})
          .value());
}

void quicvet_endpoint::on_version_negotiation(const wire::LongHeader& packet) {
  if (!connection || connection->outcome.state != QUICVET_OPEN) return;
  if (settings.role == Role::server) {
    if (fault("server_heeds_vn")) connection->outcome.state = QUICVET_GAVE_UP;
    return;
  }
  const Versions listed =
      wire::VersionList::from(packet.rest).value_or(wire::VersionList()).to_vector();
  const bool echoes = same_bytes(packet.dcid.bytes, connection->own_id) &&
                      same_bytes(packet.scid.bytes, connection->key_id);
  const bool is_late = connection->has_heard || connection->was_retried ||
                       attempted_ != settings.original ||
                       (fault("hears_one_vn") && std::exchange(had_vn_, true));
  if ((listed.empty() && !fault("heeds_malformed_vn")) ||
      (!echoes && !fault("heeds_any_ids_in_vn")) ||
      (holds(listed, settings.original) && !fault("heeds_vn_with_original")) ||
      (is_late && !fault("heeds_late_vn")) || fault("ignores_vn")) {
    return;
  }
  const auto best = std::ranges::find_first_of(settings.versions, listed);
  if (best != settings.versions.end()) return attempt(*best);
  connection->outcome.state = QUICVET_GAVE_UP;
}

void quicvet_endpoint::on_retry(const wire::Packet& packet) {
  if (!connection || settings.role == Role::server) return;
  Connection& own = *connection;
  if (own.was_retried && fault("closes_on_second_retry"))
    return own.close(code_for(ErrorCode::protocol_violation));
  const bool is_valid = packet.version == attempted_ && !packet.token.empty() &&
                        same_bytes(packet.dcid.bytes, own.own_id) &&
                        crypto::verify_retry(packet, {own.key_id});
  if ((!is_valid && !fault("heeds_invalid_retry")) ||
      (same_bytes(packet.scid.bytes, own.key_id) && !fault("heeds_retry_with_same_id")) ||
      ((own.has_heard || own.was_retried) && !fault("heeds_late_retry"))) {
    return;
  }
  own.was_retried = true;
  own.key_id = own.peer_id = to_buffer(packet.scid.bytes);
  own.token = to_buffer(packet.token);
  if (fault("retry_resets_number")) own.initial.next_number = 0;
  if (fault("retry_changes_source_id")) own.own_id = fresh_bytes(kIdSize);
  own.retransmit();
}

// A NEW_TOKEN token is a version. A Retry token is a version, and the first ID twice.
void quicvet_endpoint::listen(Bytes datagram) {
  const std::uint32_t decision = decide(datagram, settings.versions);
  if (decision == QUICVET_DROP) return;
  const wire::LongHeader header = wire::parse_long_header(datagram).value();
  if (decision == QUICVET_SEND_VERSION_NEGOTIATION) {
    return outbox.push_back(
        negotiation_packet(header.dcid.bytes, header.scid.bytes, settings.offered));
  }
  if (connection) return;
  const Bytes token = wire::parse_packet(datagram).value().token;
  const Buffer version = version_bytes({header.version});
  const Bytes ids = token.subspan(std::min(token.size(), version.size()));
  const Bytes first_id = ids.first(ids.size() / 2);
  const bool is_valid =
      token.size() >= version.size() &&
      (same_bytes(first_id, ids.subspan(first_id.size())) || fault("token_unchecked")) &&
      (same_bytes(token.first(version.size()), version) || fault("tokens_in_any_version"));
  if (settings.send_retry && !is_valid) {
    return outbox.push_back(
        retry_packet(header.version, header.dcid.bytes, header.scid.bytes, fresh_bytes(kIdSize),
                     joined(joined(version, header.dcid.bytes), header.dcid.bytes)));
  }
  Connection& fresh = connection.emplace(settings, header.version);
  fresh.key_id = to_buffer(header.dcid.bytes);
  fresh.was_retried = is_valid && token.size() > version.size();
  fresh.original_id = fresh.was_retried ? to_buffer(first_id) : fresh.key_id;
}

void quicvet_endpoint::receive(Bytes datagram) {
  const bool is_server = settings.role == Role::server;
  if (is_server) listen(datagram);
  const auto header = wire::parse_long_header(datagram);
  if (header && header->version == kNegotiationVersion) return on_version_negotiation(*header);
  if (!connection) return;
  const bool had_heard = connection->has_heard;
  const auto first = wire::parse_packet(datagram, {kIdSize});
  if (fault("one_packet_a_datagram") && first && first->bytes.size() < datagram.size()) return;
  wire::DatagramReader reader(datagram, {kIdSize});
  for (bool stops = false; const auto packet = stops ? std::nullopt : reader.next();) {
    if (packet->type == PacketType::retry) return on_retry(*packet);
    if (!is_reserved(attempted_)) connection->receive(*packet, datagram.size(), stops);
  }
  if (is_server && !had_heard && !connection->has_heard &&
      connection->outcome.state == QUICVET_OPEN) {
    connection.reset();
  }
}

void quicvet_endpoint::advance(std::uint64_t nanoseconds) {
  constexpr std::uint64_t kTimeout = 1'000'000'000;
  waited_ += nanoseconds;
  if (waited_ < kTimeout || !connection) return;
  waited_ = 0;
  connection->retransmit();
  if (is_reserved(attempted_) && connection->outcome.state == QUICVET_OPEN)
    send_reserved(*connection);
}

void quicvet::faulty::add_endpoints(quicvet_adapter& table) {
  using End = quicvet_endpoint;
  table.create = [](const quicvet_config* config) { return new End(*config); };
  table.destroy = [](End* end) { delete end; };
  table.receive = [](End* end, quicvet_bytes datagram) { end->receive(from_c(datagram)); };
  table.take = [](End* end, std::uint8_t* out, std::size_t /*capacity*/) -> std::size_t {
    if (end->connection) end->connection->flush(end->outbox);
    if (end->outbox.empty()) return 0;
    const Buffer datagram = std::move(end->outbox.front());
    end->outbox.pop_front();
    std::ranges::copy(datagram, out);
    return datagram.size();
  };
  table.advance = [](End* end, std::uint64_t nanoseconds) { end->advance(nanoseconds); };
  table.outcome = [](End* end, quicvet_outcome* out) {
    if (end->connection) *out = end->connection->outcome;
  };
  table.send_data = [](End* end) -> int { return end->connection && end->connection->send_data(); };
  table.update_keys = [](End* end) -> int {
    return end->connection && end->connection->update_keys();
  };
}
