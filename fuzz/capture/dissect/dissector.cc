#include "fuzz/capture/dissect/dissector.h"

#include <algorithm>
#include <utility>

#include "fuzz/capture/files/datagram_file.h"
#include "lib/crypto/retry.h"
#include "lib/wire/datagram.h"
#include "lib/wire/invariants.h"
#include "lib/wire/version_negotiation.h"
#include "props/rules/text.h"

namespace quicvet::capture {
namespace {

// A shorter ID matches other traffic too often to be evidence by itself.
constexpr std::size_t kTellingIdSize = 4;

bool is_telling(const Candidate& candidate) {
  return candidate.on_path || candidate.dcid_size >= kTellingIdSize;
}

bool is_filler(Bytes bytes) {
  return std::ranges::all_of(bytes, [&](std::uint8_t byte) { return byte == bytes[0]; });
}

// With segmentation offload, a capture shows a run of equal datagrams as one. Each then starts
// with the ID of the short header at `offset`. Returns the size of the first.
std::size_t segment_size(Bytes payload, std::size_t offset) {
  const std::size_t compared = payload.size() > kEthernetMtu ? 3 : kTellingIdSize;
  const auto starts_alike = [&](std::size_t at) {
    return payload.size() - at > wire::kMinProtectedSize &&
           payload[at + 1] == payload[offset + 1] && !wire::is_long_header(payload[at]) &&
           same_bytes(payload.subspan(at + 1, compared), payload.subspan(offset + 1, compared));
  };
  const std::size_t smallest =
      std::max(wire::kMinInitialDatagramSize, offset + wire::kMinProtectedSize + 1);
  for (std::size_t size = smallest; size <= kEthernetMtu && size < payload.size(); ++size) {
    std::size_t at = size;
    while (at < payload.size() && starts_alike(at)) at += size;
    if (at >= payload.size()) return size;
  }
  return payload.size();
}

// The short header read with each size that its ID may have.
std::vector<wire::Packet> ways_to_read(Bytes bytes, const Candidate* candidate,
                                       std::optional<ConnectionId> coalesced_id) {
  std::optional<std::size_t> size = candidate != nullptr ? candidate->dcid_size : std::nullopt;
  if (!size && coalesced_id) size = coalesced_id->size();
  if (!size && candidate != nullptr) {
    const auto& ids = candidate->connection->ids_of(other(candidate->sender));
    if (!ids.empty()) size = ids.back().size();
  }
  std::vector<wire::Packet> ways;
  for (std::size_t tried = size.value_or(0); tried <= size.value_or(kMaxConnectionIdSize);
       ++tried) {
    if (const auto packet = wire::parse_packet(bytes, {.short_dcid_size = tried}))
      ways.push_back(*packet);
  }
  return ways;
}

// As much as can be read of a long header of a known version that does not parse.
std::optional<wire::Packet> salvage(Bytes bytes) {
  wire::Reader reader(bytes);
  wire::Packet packet{.first_byte = reader.u8().value_or(0), .version = {reader.u32().value_or(0)}};
  packet.spec = find_version(packet.version);
  if (packet.spec == nullptr) return std::nullopt;
  for (const PacketType type :
       {PacketType::initial, PacketType::zero_rtt, PacketType::handshake, PacketType::retry}) {
    if (((wire::long_first_byte(*packet.spec, type) ^ packet.first_byte) & 0x30) == 0)
      packet.type = type;
  }
  return packet;
}

}  // namespace

Dissector::Dissector(const KeyLog& key_log, const FollowOptions& options)
    : key_log_(key_log),
      original_dcid_(options.original_dcid),
      table_(options.max_connections),
      search_(key_log, options.search_budget) {}

bool Dissector::examine(DissectedDatagram& seen, Pass pass) {
  datagram_ = seen.datagram;
  pass_ = pass;
  const Bytes payload = datagram_.payload;
  if (scratch_.size() < payload.size()) scratch_.resize(payload.size());

  std::vector<DissectedPacket> earlier = std::exchange(seen.packets, {});
  auto next_earlier = earlier.begin();
  bool settled = true;
  // Returns whether to go on to the next packet.
  const auto take = [&](std::size_t offset, std::size_t size, const auto& examine_packet) {
    while (next_earlier != earlier.end() && next_earlier->offset < offset) ++next_earlier;
    if (next_earlier != earlier.end() && next_earlier->offset == offset) {
      seen.packets.push_back(std::move(*next_earlier++));
    } else if (DissectedPacket packet{offset, size}; examine_packet(packet)) {
      seen.packets.push_back(std::move(packet));
    } else {
      settled = false;
    }
    return settled || pass == Pass::early;
  };

  wire::DatagramReader reader(payload, {}, wire::OtherIds::keep);
  std::optional<ConnectionId> coalesced_id;
  std::size_t offset = 0;
  while (offset < payload.size() && wire::is_long_header(payload[offset])) {
    const auto packet = reader.next();
    const Bytes rest = payload.subspan(offset);
    if (!packet || (packet->type == PacketType::retry && datagram_.cut())) {
      const Error error = reader.error().value_or(drop("Retry", "is cut short").value());
      take(offset, rest.size(),
           [&](DissectedPacket& into) { return examine_broken(rest, error, into); });
      return settled;
    }
    if (!take(offset, packet->bytes.size(),
              [&](DissectedPacket& into) { return examine_long(*packet, into); })) {
      return false;
    }
    offset += packet->bytes.size();
    coalesced_id = packet->dcid;
  }

  if (offset > 0 && is_filler(payload.subspan(offset))) return settled;
  const std::size_t segment = segment_size(payload, offset);
  for (std::size_t end = segment; offset < payload.size(); offset = end, end += segment) {
    const Bytes bytes = payload.first(std::min(end, payload.size())).subspan(offset);
    if (!take(offset, bytes.size(),
              [&](DissectedPacket& into) { return examine_short(bytes, coalesced_id, into); })) {
      break;
    }
  }
  return settled;
}

bool Dissector::is_quic(const std::vector<Candidate>& candidates,
                        const DissectedPacket& seen) const {
  // Other protocols can share a path (RFC 9443), so a long header needs an ID as well.
  const auto shares_an_id = [](const Candidate& candidate) {
    return is_telling(candidate) && (candidate.dcid_size || candidate.from_known_id);
  };
  return pass_ == Pass::last_and_surely_quic || seen.offset > 0 ||
         std::ranges::any_of(candidates, shares_an_id) ||
         looks_like_quic(datagram_.payload, datagram_.size);
}

bool Dissector::examine_long(const wire::Packet& packet, DissectedPacket& seen) {
  seen.type = packet.type;
  seen.version = packet.version;
  seen.dcid = to_buffer(packet.dcid.bytes);
  seen.scid = to_buffer(packet.scid.bytes);
  const auto candidates = table_.find(datagram_, packet.dcid, packet.scid);
  if (packet.type == PacketType::retry || packet.type == PacketType::version_negotiation) {
    return examine_unprotected(packet, candidates, seen);
  }
  if (packet.type == PacketType::initial && open_initial(packet, candidates, seen)) return true;
  if (packet.type == PacketType::zero_rtt || packet.type == PacketType::handshake) {
    for (const Candidate& candidate : candidates) {
      if (try_to_open(candidate, packet, seen)) return true;
    }
  }
  if (pass_ == Pass::early || !is_quic(candidates, seen)) return false;

  const Candidate owner = adopt(packet, candidates);
  if (packet.type == PacketType::unknown) {
    seen.unopened = Unopened::unknown_version;
  } else if (packet.type == PacketType::initial) {
    if (!owner.connection->role_of(owner.sender) && open_by_guessed_id(owner, packet, seen))
      return true;
    if (seen.unopened != Unopened::wrong_tag) {
      seen.unopened =
          may_start_connection(packet, owner, seen) ? Unopened::wrong_tag : Unopened::no_key;
    }
  } else if (open_by_search({&packet, 1}, &owner, seen)) {
    return true;
  }
  seen.unopened = seen.unopened.value_or(Unopened::no_key);
  assign(owner, packet, seen);
  return true;
}

bool Dissector::examine_unprotected(const wire::Packet& packet,
                                    const std::vector<Candidate>& candidates,
                                    DissectedPacket& seen) {
  const auto owner = std::ranges::find_if(candidates, [](const Candidate& candidate) {
    return is_telling(candidate) && candidate.connection->role_of(candidate.sender) != Role::client;
  });
  // On a reused path, the connection that it answers may still be waiting for its last pass.
  const bool matches = owner != candidates.end() && owner->dcid_size;
  if (pass_ == Pass::early ? !matches : !is_quic(candidates, seen)) return false;

  const bool retry = packet.type == PacketType::retry;
  if (!retry)
    seen.supported = wire::VersionList::from(packet.body).value_or(wire::VersionList()).to_vector();
  if (retry && original_dcid_)
    seen.retry_tag_is_valid = crypto::verify_retry(packet, {*original_dcid_}).has_value();
  if (owner != candidates.end()) {
    if (retry) owner->connection->read_retry(packet, seen);
    if (!retry) owner->connection->read_version_negotiation(packet, seen);
    seen.connection = owner->connection->number;
    if (matches) assign(*owner, packet, seen);
  }
  seen.sender = Role::server;
  return true;
}

bool Dissector::examine_short(Bytes bytes, std::optional<ConnectionId> coalesced_id,
                              DissectedPacket& seen) {
  seen.type = PacketType::one_rtt;
  const bool cut = datagram_.cut() && seen.offset + seen.size == datagram_.payload.size();
  const auto candidates = table_.find(datagram_, bytes.subspan(1));
  for (const Candidate& candidate : candidates) {
    if (cut || !candidate.connection->has_secrets(key_log_)) continue;
    for (const wire::Packet& packet : ways_to_read(bytes, &candidate, coalesced_id)) {
      if (try_to_open(candidate, packet, seen)) return true;
    }
  }
  if (pass_ == Pass::early) return false;

  const auto found = std::ranges::find_if(candidates, is_telling);
  const Candidate* owner = found == candidates.end() ? nullptr : &*found;
  if (!cut && search_.is_worth_searching(datagram_.path) &&
      open_by_search(ways_to_read(bytes, owner, coalesced_id), owner, seen)) {
    return true;
  }

  const bool issued = owner != nullptr && owner->dcid_size;
  if (coalesced_id) {
    // RFC 9000 section 12.2: the packets of a datagram share their ID.
    const std::size_t compared = std::min(coalesced_id->size(), bytes.size() - 1);
    if (!issued && !same_bytes(bytes.subspan(1, compared), coalesced_id->bytes.first(compared)))
      return false;
  } else if (!issued && pass_ != Pass::last_and_surely_quic) {
    if (owner == nullptr ||
        ((bytes[0] & wire::kFixedBit) == 0 && !owner->connection->greases_fixed_bit))
      return false;
  }
  const std::size_t dcid_size = issued ? *owner->dcid_size : 0;
  if (!cut && bytes.size() <= dcid_size + wire::kMinProtectedSize) {
    if (coalesced_id || dcid_size == 0) return false;
    seen.unopened = Unopened::malformed;
    seen.notes.emplace_back("the packet is too short for a sample");
  }
  seen.unopened = cut ? Unopened::cut : seen.unopened.value_or(Unopened::no_key);
  if (issued) seen.dcid = to_buffer(bytes.subspan(1, dcid_size));
  if (owner != nullptr) assign(*owner, {.type = PacketType::one_rtt, .first_byte = bytes[0]}, seen);
  return true;
}

bool Dissector::examine_broken(Bytes bytes, const Error& error, DissectedPacket& seen) {
  auto packet = salvage(bytes);
  if (pass_ == Pass::early || !packet || (seen.offset > 0 && !datagram_.cut())) return false;
  std::vector<Candidate> candidates;
  if (const auto header = wire::parse_long_header(bytes)) {
    packet->dcid = header->dcid;
    packet->scid = header->scid;
    seen.dcid = to_buffer(header->dcid.bytes);
    seen.scid = to_buffer(header->scid.bytes);
    candidates = table_.find(datagram_, header->dcid, header->scid);
  } else {
    candidates = table_.find(datagram_, Bytes{});
  }
  if (!is_quic(candidates, seen)) return false;
  seen.type = packet->type;
  seen.version = packet->version;
  seen.unopened = datagram_.cut() ? Unopened::cut : Unopened::malformed;
  if (!datagram_.cut()) seen.notes.push_back(text(error.field, " ", error.problem));
  if (seen.dcid) {
    assign(adopt(*packet, candidates), *packet, seen);
  } else {
    assign(candidates.empty() ? table_.add(datagram_) : candidates.front(),
           {.first_byte = bytes[0]}, seen);
  }
  return true;
}

}  // namespace quicvet::capture
