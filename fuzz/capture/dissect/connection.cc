#include "fuzz/capture/dissect/connection.h"

#include <algorithm>
#include <utility>

#include "fuzz/support/frames.h"
#include "lib/crypto/provider.h"
#include "lib/crypto/retry.h"
#include "lib/wire/transport_parameters.h"
#include "lib/wire/version_negotiation.h"
#include "props/rules/text.h"

namespace quicvet::capture {
namespace {

// The first ID, and those of a few Retry packets: the client follows only one, but which?
constexpr std::size_t kMaxInitialKeys = 4;

// RFC 9000 section 12.3.
std::size_t space_of(PacketType type) {
  if (type == PacketType::initial) return 0;
  return type == PacketType::handshake ? 1 : 2;
}

// RFC 9000 section 18.2: after an IPv4 and an IPv6 address and their ports.
std::optional<Bytes> preferred_address_id(const DissectedHello& hello) {
  constexpr std::uint64_t kPreferredAddress = 0x0d;
  const wire::TransportParameters parameters{hello.sender, hello.transport_parameters};
  wire::Reader reader(parameters.find(kPreferredAddress).value_or(Bytes{}));
  const auto id = reader.bytes(24) ? reader.prefixed(1) : std::nullopt;
  return id && id->size() <= kMaxConnectionIdSize ? id : std::nullopt;
}

void note_if_ignored(const Error& error, DissectedPacket& seen) {
  if (error.action != Action::drop) return;
  seen.notes.push_back(text("a client ignores it: ", error.field, " ", error.problem));
}

}  // namespace

std::optional<Role> Connection::role_of(End end) const {
  if (!client_end_) return std::nullopt;
  return end == client_end_ ? Role::client : Role::server;
}

void Connection::start(End client, const wire::Packet& packet) {
  client_end_ = client;
  config_.original = packet.version;
  for (const VersionSpec& spec : known_versions()) config_.preferred.push_back(spec.number);
  config_.compatibility = negotiation::Compatibility::of();
  client_.emplace(config_, packet.dcid, packet.scid);
  if (packet.spec != nullptr) add_initial_keys(client, packet.dcid);
}

void Connection::add_initial_keys(End client, ConnectionId id) {
  client_end_ = client;
  for (const Role role : {Role::client, Role::server}) {
    auto& readers = side(role == Role::client ? client : other(client)).initial;
    const auto has_id = [&](const crypto::InitialReader& reader) {
      return reader.key_dcid() == id;
    };
    if (readers.size() < kMaxInitialKeys && std::ranges::none_of(readers, has_id)) {
      readers.emplace_back(role, id);
    }
  }
}

void Connection::use_secrets(End client, const SessionSecrets& secrets) {
  client_end_ = client;
  secrets_ = &secrets;
}

bool Connection::has_secrets(const KeyLog& key_log) {
  if (const auto random = secrets_ == nullptr ? tls_.client_random() : std::nullopt) {
    const auto found = key_log.sessions().find(*random);
    if (found != key_log.sessions().end()) secrets_ = &found->second;
  }
  return secrets_ != nullptr;
}

bool Connection::is_next_attempt(End sender, const wire::Packet& packet) const {
  return turned_away_ && sender == client_end_ && packet.version != config_.original;
}

std::optional<PacketNumber> Connection::largest_initial(End sender) const {
  return side(sender).largest[space_of(PacketType::initial)];
}

tl::expected<Opened, Unopened> Connection::open_initial(Side& from, const wire::Packet& packet,
                                                        MutableBytes scratch) {
  // The largest number is kept here because it spans the keys from before and after a Retry.
  const auto largest = from.largest[space_of(packet.type)];
  for (auto reader = from.initial.rbegin(); reader != from.initial.rend(); ++reader) {
    const auto opened = crypto::decrypt(reader->keys_for(*packet.spec), packet, largest, scratch);
    if (opened) return Opened{*opened, 0};
  }
  return tl::unexpected(from.initial.empty() ? Unopened::no_key : Unopened::wrong_tag);
}

tl::expected<Opened, Unopened> Connection::open(End sender, const wire::Packet& packet,
                                                const KeyLog& key_log, MutableBytes scratch) {
  Side& from = side(sender);
  if (packet.type == PacketType::initial) return open_initial(from, packet, scratch);
  const auto role = role_of(sender);
  if (!role || !has_secrets(key_log)) return tl::unexpected(Unopened::no_key);
  const Buffer& secret = secrets_->of(packet.type, *role);
  const bool early = packet.type == PacketType::zero_rtt;
  if (secret.empty()) return tl::unexpected(Unopened::no_key);

  const bool one_rtt = packet.type == PacketType::one_rtt;
  TrafficReader& reader = one_rtt ? from.one_rtt : early ? from.zero_rtt : from.handshake;
  // 0-RTT has the suite of the earlier session.
  const TrafficReader::Keying keying{&secret, one_rtt ? negotiated_ : packet.spec,
                                     early ? std::nullopt : tls_.suite()};
  if (keying.suite && !crypto::is_available(*keying.suite))
    return tl::unexpected(Unopened::suite_unavailable);
  const auto opened = reader.open(packet, keying, from.largest.at(space_of(packet.type)), scratch);
  if (!opened) return tl::unexpected(Unopened::wrong_tag);
  return *opened;
}

std::vector<Bytes> Connection::read(End sender, const wire::Packet& packet, const Opened& opened,
                                    DissectedPacket& seen) {
  auto& largest = side(sender).largest.at(space_of(packet.type));
  largest = std::max(largest, std::optional(opened.packet.header.number));
  seen.number = opened.packet.header.number;
  seen.payload = to_buffer(opened.packet.payload);
  if (packet.type == PacketType::one_rtt) seen.key_generation = opened.generation;
  if (const auto authentic = crypto::check_authentic(opened.packet); !authentic) {
    seen.notes.push_back(text("the receiver must ", authentic.error()));
  }

  std::vector<Bytes> issued;
  bool has_crypto = false;
  wire::Reader frames(seen.payload);
  while (const auto frame = take_frame(frames)) {
    has_crypto |= frame->name == "CRYPTO";
    if (space_of(packet.type) != space_of(PacketType::one_rtt)) continue;
    if (const auto id = frame->new_connection_id; id && !id->empty()) issued.push_back(*id);
    if (const auto acked = frame->largest_acknowledged)
      side(other(sender)).one_rtt.on_acknowledged({*acked});
  }

  const Role role = role_of(sender).value_or(Role::client);
  if (packet.type == PacketType::initial && role == Role::server)
    read_server_initial(packet, has_crypto, seen);
  if (packet.type == PacketType::handshake) negotiated_ = packet.spec;  // RFC 9369 section 4.1.
  if (packet.type == PacketType::initial || packet.type == PacketType::handshake)
    tls_.add(role, packet, seen);
  for (const DissectedHello& hello : seen.hellos) {
    if (const auto id = preferred_address_id(hello)) issued.push_back(*id);
  }
  return issued;
}

void Connection::read_server_initial(const wire::Packet& packet, bool has_crypto,
                                     DissectedPacket& seen) {
  if (!client_) return;
  // The real client did not act on the VN packet, or the server would not be answering.
  if (std::exchange(turned_away_, false)) {
    const negotiation::Client fresh(config_, client_->original_dcid(), client_->scid());
    client_ = fresh;
  }
  const auto before = client_->negotiated();
  const auto taken =
      client_->on_initial({packet.version, packet.scid, has_crypto, !packet.token.empty()});
  if (!taken) return note_if_ignored(taken.error(), seen);
  if (client_->negotiated() == before) return;
  negotiated_ = packet.spec;
  if (packet.version != config_.original) {
    seen.notes.push_back(
        text("the server switches from version ", hex_number(config_.original.value, 8)));
  }
}

void Connection::read_retry(const wire::Packet& packet, DissectedPacket& seen) {
  if (!client_ || !client_end_) return;
  const bool valid = crypto::verify_retry(packet, client_->original_dcid()).has_value();
  seen.retry_tag_is_valid = valid;
  const auto taken =
      client_->on_retry({packet.version, packet.dcid, packet.scid, packet.token, valid});
  if (!taken) note_if_ignored(taken.error(), seen);
  if (valid) add_initial_keys(*client_end_, packet.scid);
}

void Connection::read_version_negotiation(const wire::Packet& packet, DissectedPacket& seen) {
  const auto negotiation = wire::parse_version_negotiation(packet.bytes);
  if (!client_ || !negotiation) return;
  const auto taken = client_->on_version_negotiation(*negotiation);
  if (!taken) note_if_ignored(taken.error(), seen);
  turned_away_ |= taken || taken.error().action == Action::abandon;
}

std::optional<Buffer> Connection::add_id(End end, Bytes id) {
  std::vector<Buffer>& ids = side(end).ids;
  if (std::ranges::any_of(ids, [&](const Buffer& known) { return same_bytes(known, id); }))
    return std::nullopt;
  ids.push_back(to_buffer(id));
  if (ids.size() <= kMaxIds) return std::nullopt;
  Buffer oldest = std::move(ids.front());
  ids.erase(ids.begin());
  return oldest;
}

}  // namespace quicvet::capture
