#include "fuzz/capture/dissect/connection.h"

#include <algorithm>
#include <utility>

#include "fuzz/capture/files/versions.h"
#include "fuzz/judges/known.h"
#include "fuzz/support/number_space.h"
#include "lib/crypto/provider.h"
#include "lib/crypto/retry.h"
#include "lib/wire/datagram.h"
#include "props/rules/text.h"

namespace quicvet::capture {
namespace {

// The first ID, and those of a few Retry packets: the client follows only one, but which?
constexpr std::size_t kMaxInitialKeys = 4;
constexpr std::size_t kMaxInitialsSeen = 16;

}  // namespace

std::optional<Role> Connection::role_of(Host end) const {
  if (!client_end_) return std::nullopt;
  return end == client_end_ ? Role::client : Role::server;
}

void Connection::start(Host client, const wire::Packet& packet) {
  client_end_ = client;
  config_.original = packet.version;
  for (const VersionSpec& spec : known_versions()) config_.preferred.push_back(spec.number);
  config_.compatibility = negotiation::Compatibility::of();
  client_.emplace(config_, packet.dcid, packet.scid);
  if (packet.spec != nullptr) add_initial_keys(client, packet.dcid);
}

void Connection::add_initial_keys(Host client, ConnectionId id) {
  client_end_ = client;
  for (const Role role : {Role::client, Role::server}) {
    auto& readers = side(role == Role::client ? client : other(client)).initial;
    const auto has_id = [&](const crypto::InitialReader& reader) {
      return reader.key_dcid() == id;
    };
    if (std::ranges::any_of(readers, has_id)) continue;
    if (readers.size() == kMaxInitialKeys) readers.pop_back();
    readers.emplace(readers.begin() + (readers.empty() ? 0 : 1), role, id);
  }
}

void Connection::use_secrets(Host client, const SessionSecrets& secrets) {
  client_end_ = client;
  secrets_ = &secrets;
}

// Of two ClientHellos in the key log, the later is the one after a Retry.
bool Connection::has_secrets(const KeyLog& key_log) {
  const std::vector<ClientRandom>& randoms = tls_.client_randoms();
  for (std::size_t index = randoms_looked_up_; index < randoms.size(); ++index) {
    const auto found = key_log.sessions().find(randoms[index]);
    if (found == key_log.sessions().end()) continue;
    secrets_ = &found->second;
    randoms_looked_up_ = index + 1;
  }
  return secrets_ != nullptr;
}

bool Connection::is_next_attempt(Host sender, const wire::Packet& packet) const {
  return client_ && sender == client_end_ && packet.version != config_.original &&
         packet.dcid == client_->original_dcid() &&
         std::ranges::count(ids_of(other(sender)), to_buffer(packet.dcid.bytes)) == 0;
}

std::optional<PacketNumber> Connection::largest(Host sender, PacketType type) const {
  return side(sender).largest.at(number_space(type));
}

TrafficReader& Connection::reader_of(Host sender, PacketType type) {
  Side& from = side(sender);
  if (type == PacketType::one_rtt) return from.one_rtt;
  return type == PacketType::zero_rtt ? from.zero_rtt : from.handshake;
}

tl::expected<Opened, Unopened> Connection::open(Host sender, const wire::Packet& packet,
                                                const KeyLog& key_log, MutableBytes scratch,
                                                DissectedPacket& seen) {
  // The largest number is kept here because it spans the keys from before and after a Retry.
  const auto highest = largest(sender, packet.type);
  if (packet.type == PacketType::initial) {
    for (crypto::InitialReader& reader : side(sender).initial) {
      crypto::PacketKeys& keys = reader.keys_for(*packet.spec);
      auto opened = crypto::decrypt(keys, packet, highest, scratch);
      if (!opened && highest) opened = crypto::decrypt(keys, packet, std::nullopt, scratch);
      if (!opened) continue;
      seen.key_dcid = to_buffer(reader.key_dcid().bytes);
      return Opened{*opened, 0};
    }
    return tl::unexpected(side(sender).initial.empty() ? Unopened::no_key : Unopened::wrong_tag);
  }
  const auto role = role_of(sender);
  if (!role || !has_secrets(key_log)) return tl::unexpected(Unopened::no_key);
  const Buffer& secret = secrets_->of(packet.type, *role);
  if (secret.empty()) return tl::unexpected(Unopened::no_key);
  const auto suite = tls_.suite();
  if (const auto opened = reader_of(sender, packet.type)
                              .open(packet, {&secret, versions_, suite}, highest, scratch))
    return *opened;
  return tl::unexpected(suite && !crypto::is_available(*suite) ? Unopened::suite_unavailable
                                                               : Unopened::wrong_tag);
}

std::optional<KeyMistake> Connection::find_mistake(Host sender, const wire::Packet& packet,
                                                   MutableBytes scratch) {
  if (packet.type != PacketType::initial) {
    TrafficReader& reader = reader_of(sender, packet.type);
    return reader.is_worth_searching()
               ? reader.find_mistake(packet, largest(sender, packet.type), scratch)
               : std::nullopt;
  }
  for (const crypto::InitialReader& reader : side(sender).initial) {
    const Role role = role_of(sender).value_or(Role::client);
    if (auto mistake = judges::find_initial_key_mistake(packet, reader.key_dcid(), role, scratch))
      return mistake;
  }
  return std::nullopt;
}

std::vector<Bytes> Connection::read(Host sender, const wire::Packet& packet, const Opened& opened,
                                    std::size_t datagram_size, DissectedPacket& seen) {
  seen.number = opened.packet.header.number;
  seen.reserved_bits = opened.packet.header.reserved_bits;
  seen.payload = to_buffer(opened.packet.payload);
  if (packet.type == PacketType::one_rtt) seen.key_generation = opened.generation;
  std::vector<WalkedFrame> crypto_frames;
  std::vector<WalkedFrame> other_frames;
  wire::Reader payload(seen.payload);
  while (auto frame = take_frame(payload)) {
    if (frame->type == FrameType::crypto) {
      crypto_frames.push_back(std::move(*frame));
    } else if (frame->new_connection_id || frame->largest_acknowledged) {
      other_frames.push_back(std::move(*frame));
    }
  }

  const Role role = role_of(sender).value_or(Role::client);
  seen.ignored = why_ignored(sender, packet, !crypto_frames.empty(), datagram_size, seen);
  if (!crypto_frames.empty() && packet.type != PacketType::zero_rtt &&
      (seen.ignored.empty() || packet.type == PacketType::initial)) {
    tls_.add(role, crypto_frames, packet.spec != nullptr ? *packet.spec : known_versions().front(),
             seen);
  }
  if (!seen.ignored.empty()) return {};

  auto& highest = side(sender).largest.at(number_space(packet.type));
  highest = std::max(highest, seen.number);
  if (packet.type == PacketType::handshake && !has_server_hello_) add_version(packet.spec);
  if (packet.type == PacketType::handshake && role == Role::client) has_initial_keys_ = false;
  std::vector<Bytes> issued;
  for (const DissectedHello& hello : seen.hellos) read_parameters(sender, hello, issued);
  if (number_space(packet.type) != number_space(PacketType::one_rtt)) return issued;
  for (const WalkedFrame& frame : other_frames) {
    if (const auto acked = frame.largest_acknowledged)
      side(other(sender)).one_rtt.on_acknowledged({*acked});
    if (const auto id = frame.new_connection_id; id && !id->empty()) {
      issued.push_back(*id);
      add_reset_token(sender, frame.fields.back().content);
    }
  }
  return issued;
}

std::string Connection::why_ignored(Host sender, const wire::Packet& packet, bool has_crypto,
                                    std::size_t datagram_size, DissectedPacket& seen) {
  // RFC 9369 section 4.1.
  if (packet.type == PacketType::handshake && has_server_hello_ &&
      std::ranges::count(versions_, packet.spec) == 0)
    return "Handshake is not in the negotiated version";
  if (packet.type == PacketType::zero_rtt && client_ && packet.version != config_.original)
    return "0-RTT is not in the original version";
  if (packet.type != PacketType::initial) return "";

  const bool from_server = role_of(sender) == Role::server;
  if (from_server) {
    if (has_crypto) add_version(packet.spec);
    has_server_hello_ |= has_crypto;
    if (std::string why = read_server_initial(packet, has_crypto, seen); !why.empty()) return why;
  } else if (datagram_size < wire::kMinInitialDatagramSize) {
    return "Initial is in a datagram below 1,200 bytes";  // RFC 9000 section 14.1.
  } else if (client_ && has_server_answered_ && packet.scid != client_->scid() &&
             packet.token.empty()) {
    return "Initial has a new SCID";  // RFC 9000 section 7.2.
  }
  auto& numbers = side(sender).initials_seen;
  const std::pair key(seen.key_dcid, seen.number.value_or(PacketNumber{}));
  seen.is_stale = !has_initial_keys_ || std::ranges::count(numbers, key) > 0;
  if (seen.is_stale)
    return has_initial_keys_ ? "Initial repeats a packet number"
                             : "Initial comes after its keys were discarded";
  if (numbers.size() < kMaxInitialsSeen) numbers.push_back(key);
  return "";
}

std::string Connection::read_server_initial(const wire::Packet& packet, bool has_crypto,
                                            DissectedPacket& seen) {
  has_server_answered_ = true;
  if (!client_) return "";
  const auto before = client_->negotiated();
  const auto taken =
      client_->on_initial({packet.version, packet.scid, has_crypto, !packet.token.empty()});
  if (!taken) return text(taken.error().field, " ", taken.error().problem);
  if (client_->negotiated() != before && packet.version != config_.original) {
    seen.notes.push_back(
        text("the server switches from version ", hex_number(config_.original.value, 8)));
  }
  return "";
}

void Connection::add_version(const VersionSpec* spec) {
  if (std::ranges::count(versions_, spec) == 0) versions_.push_back(spec);
}

// RFC 9000 section 18.2 and RFC 9287 section 3.
void Connection::read_parameters(Host sender, const DissectedHello& hello,
                                 std::vector<Bytes>& issued) {
  const wire::TransportParameters parameters{hello.sender, hello.transport_parameters};
  greases_fixed_bit |= parameters.find(judges::kGreaseQuicBitParameter).has_value();
  if (hello.sender == Role::client) return;
  add_reset_token(sender, parameters.find(0x02).value_or(Bytes{}));
  // In preferred_address, an ID and its token follow two addresses and their ports.
  wire::Reader address(parameters.find(0x0d).value_or(Bytes{}));
  if (const auto id = address.bytes(24) ? address.prefixed(1) : std::nullopt) {
    issued.push_back(*id);
    add_reset_token(sender, address.rest());
  }
}

void Connection::add_reset_token(Host sender, Bytes token) {
  auto& tokens = side(sender).reset_tokens;
  if (token.size() != sizeof(tokens.front())) return;
  if (tokens.size() == kMaxIds) tokens.erase(tokens.begin());
  std::ranges::copy(token, tokens.emplace_back().begin());
}

bool Connection::is_stateless_reset(Host sender, Bytes datagram) const {
  return datagram.size() > wire::kMinProtectedSize &&
         std::ranges::any_of(side(sender).reset_tokens, [&](Bytes token) {
           return same_bytes(token, datagram.last(token.size()));
         });
}

void Connection::read_retry(const wire::Packet& packet, DissectedPacket& seen) {
  if (!client_ || !client_end_ || !has_retry_tag(*packet.spec)) return;
  const bool valid = crypto::verify_retry(packet, client_->original_dcid()).has_value();
  seen.retry_tag_is_valid = valid;
  // A client that follows another shows that with its next Initial.
  if (valid && side(*client_end_).initial.size() < kMaxInitialKeys)
    add_initial_keys(*client_end_, packet.scid);
}

std::optional<Buffer> Connection::add_id(Host end, Bytes id) {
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
