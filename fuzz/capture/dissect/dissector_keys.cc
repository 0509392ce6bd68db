// The part of Dissector that finds a packet's keys and its connection.
#include <algorithm>

#include "fuzz/capture/dissect/dissector.h"
#include "fuzz/capture/files/versions.h"
#include "lib/wire/datagram.h"
#include "lib/wire/invariants.h"

namespace quicvet::capture {

bool Dissector::try_to_open(const Candidate& candidate, const wire::Packet& packet,
                            DissectedPacket& seen) {
  Connection& connection = *candidate.connection;
  const auto opened = connection.open(candidate.sender, packet, key_log_, scratch_, seen);
  if (!opened) {
    seen.unopened = seen.unopened.value_or(opened.error());  // The likeliest candidate's.
    return false;
  }
  accept(candidate, packet, *opened, seen);
  return true;
}

void Dissector::accept(const Candidate& candidate, const wire::Packet& packet, const Opened& opened,
                       DissectedPacket& seen) {
  Connection& connection = *candidate.connection;
  seen.unopened.reset();
  seen.size = packet.bytes.size();
  seen.dcid = to_buffer(packet.dcid.bytes);
  const auto issued = connection.read(candidate.sender, packet, opened, datagram_.size, seen);
  assign(candidate, packet, seen);
  if (packet.type == PacketType::one_rtt && !candidate.dcid_size) {
    table_.add_id(connection, other(candidate.sender), packet.dcid.bytes);
  }
  for (const Bytes id : issued) {
    table_.add_id(connection, candidate.sender, id);
  }
}

void Dissector::assign(const Candidate& candidate, const wire::Packet& packet,
                       DissectedPacket& seen) {
  Connection& connection = *candidate.connection;
  table_.confirm(candidate, datagram_);
  seen.connection = connection.number;
  seen.sender = connection.role_of(candidate.sender);
  if (packet.type == PacketType::version_negotiation) return;
  connection.greases_fixed_bit |= (packet.first_byte & wire::kFixedBit) == 0;
  if (!seen.scid) return;
  // A flood of packets that anyone can make must not push the real IDs out.
  constexpr std::size_t kMaxUnprovenIds = 8;
  if ((seen.number && seen.ignored.empty()) ||
      connection.ids_of(candidate.sender).size() < kMaxUnprovenIds)
    table_.add_id(connection, candidate.sender, packet.scid.bytes);
  // A capture of one direction shows the receiver's ID only here.
  const Host receiver = other(candidate.sender);
  if (packet.type == PacketType::handshake && connection.ids_of(receiver).empty()) {
    table_.add_id(connection, receiver, packet.dcid.bytes);
  }
}

// The connection of a long header that did not open: one with an ID in common, or a new one.
Candidate Dissector::adopt(const wire::Packet& packet, const std::vector<Candidate>& candidates) {
  for (const Candidate& candidate : candidates) {
    if (packet.type != PacketType::zero_rtt &&
        candidate.connection->is_next_attempt(candidate.sender, packet))
      continue;
    if (candidate.on_path ? candidate.dcid_size || candidate.from_known_id
                          : candidate.dcid_size > 0U) {
      return candidate;
    }
  }
  const Candidate created = table_.add(datagram_);
  if (packet.type == PacketType::unknown && datagram_.size >= wire::kMinInitialDatagramSize) {
    created.connection->start(created.sender, packet);
  }
  return created;
}

bool Dissector::open_initial(const wire::Packet& packet, const std::vector<Candidate>& candidates,
                             DissectedPacket& seen) {
  // Two attempts with the same IDs have the same keys. The server answers that in its version.
  std::vector<Candidate> ranked = candidates;
  std::stable_partition(ranked.begin(), ranked.end(), [&](const Candidate& candidate) {
    return candidate.connection->original_version() == packet.version;
  });
  const auto try_those = [&](bool on_path) {
    return std::ranges::any_of(ranked, [&](const Candidate& candidate) {
      return candidate.on_path == on_path &&
             !candidate.connection->is_next_attempt(candidate.sender, packet) &&
             try_to_open(candidate, packet, seen);
    });
  };
  // The same first flight on another path is another connection: a replay, or one past a NAT.
  return try_those(true) || open_first_initial(packet, candidates, seen) || try_those(false);
}

// RFC 9001 section 5.2: the keys of a client's first Initial come from its own DCID.
bool Dissector::open_first_initial(const wire::Packet& packet,
                                   const std::vector<Candidate>& candidates,
                                   DissectedPacket& seen) {
  crypto::PacketKeys keys(crypto::initial_keys(*packet.spec, packet.dcid, Role::client));
  auto opened = crypto::decrypt(keys, packet, std::nullopt, scratch_);
  // Its number can carry on from an attempt that a VN packet, or an unseen Retry, ended.
  for (const Candidate& candidate : candidates) {
    const auto largest = candidate.connection->largest(candidate.sender, PacketType::initial);
    if (!opened && largest) opened = crypto::decrypt(keys, packet, largest, scratch_);
  }
  if (!opened) return false;

  seen.key_dcid = to_buffer(packet.dcid.bytes);
  // It goes to the ID of a Retry, or has the token of one that the capture lacks.
  const auto retried = std::ranges::find_if(candidates, [&](const Candidate& candidate) {
    const Connection& connection = *candidate.connection;
    const bool carries_on =
        candidate.from_known_id && !packet.token.empty() && !connection.has_server_answered() &&
        opened->header.number > connection.largest(candidate.sender, PacketType::initial) &&
        packet.version == connection.original_version();
    return candidate.on_path && connection.role_of(candidate.sender) == Role::client &&
           (candidate.dcid_size > 0U || carries_on);
  });
  if (retried != candidates.end()) {
    retried->connection->add_initial_keys(retried->sender, packet.dcid);
    accept(*retried, packet, {*opened, 0}, seen);
  } else {
    const Candidate created = table_.add(datagram_);
    created.connection->start(created.sender, packet);
    accept(created, packet, {*opened, 0}, seen);
  }
  return true;
}

// The user may know the first DCID, and some servers keep it, or their Retry's, as their own ID.
bool Dissector::open_by_guessed_id(const Candidate& owner, const wire::Packet& packet,
                                   DissectedPacket& seen) {
  const ConnectionId id = original_dcid_ ? ConnectionId{*original_dcid_} : packet.scid;
  for (const Role role : {Role::server, Role::client}) {
    crypto::PacketKeys keys(crypto::initial_keys(*packet.spec, id, role));
    if (const auto opened = crypto::decrypt(keys, packet, std::nullopt, scratch_)) {
      owner.connection->add_initial_keys(role == Role::client ? owner.sender : other(owner.sender),
                                         id);
      seen.key_dcid = to_buffer(id.bytes);
      accept(owner, packet, {*opened, 0}, seen);
      return true;
    }
  }
  return false;
}

void Dissector::find_long_mistake(const Candidate& owner, const wire::Packet& packet,
                                  DissectedPacket& seen) {
  Connection& connection = *owner.connection;
  if (connection.role_of(owner.sender)) {
    seen.key_mistake = connection.find_mistake(owner.sender, packet, scratch_);
  } else if (packet.type == PacketType::initial) {
    seen.key_mistake =
        judges::find_initial_key_mistake(packet, packet.dcid, Role::client, scratch_);
    if (seen.key_mistake) connection.start(owner.sender, packet);
  }
  if (seen.key_mistake) seen.unopened = Unopened::wrong_tag;
}

// If it can be a client's first Initial, its own keys failed. Otherwise its keys are unknown.
bool Dissector::may_start_connection(const wire::Packet& packet, const Candidate& owner,
                                     const DissectedPacket& seen) const {
  constexpr std::size_t kMinFirstDcidSize = 8;  // RFC 9000 section 7.2.
  const auto next = wire::parse_packet(datagram_.payload.subspan(seen.offset + seen.size),
                                       {.versions = readable_versions()});
  return packet.dcid.size() >= kMinFirstDcidSize &&
         datagram_.size >= wire::kMinInitialDatagramSize && !owner.dcid_size &&
         !(next && next->type == PacketType::handshake) &&
         datagram_.path.source.port >= datagram_.path.destination.port;
}

bool Dissector::open_by_search(std::span<const wire::Packet> ways, const Candidate* owner,
                               DissectedPacket& seen) {
  if (owner != nullptr && owner->connection->has_secrets(key_log_)) return false;
  const auto found = search_.search(datagram_.path, ways, scratch_);
  if (!found) return false;
  const Candidate candidate = owner != nullptr ? *owner : table_.add(datagram_);
  candidate.connection->use_secrets(
      found->sender == Role::client ? candidate.sender : other(candidate.sender), *found->secrets);
  return try_to_open(candidate, *found->way, seen);
}

}  // namespace quicvet::capture
