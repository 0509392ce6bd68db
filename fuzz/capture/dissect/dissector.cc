#include "fuzz/capture/dissect/dissector.h"

#include <algorithm>
#include <utility>

#include "fuzz/capture/dissect/batch.h"
#include "fuzz/capture/files/datagram_file.h"
#include "fuzz/capture/files/versions.h"
#include "lib/crypto/retry.h"
#include "lib/wire/datagram.h"
#include "lib/wire/invariants.h"
#include "lib/wire/version_negotiation.h"
#include "props/rules/text.h"

namespace quicvet::capture {
namespace {

// As much as can be read of a long header of a known version that does not parse.
std::optional<wire::Packet> salvage(Bytes bytes) {
  wire::Reader reader(bytes);
  wire::Packet packet{.first_byte = reader.u8().value_or(0), .version = {reader.u32().value_or(0)}};
  packet.spec = find_version(packet.version, readable_versions());
  if (packet.spec == nullptr) return std::nullopt;
  for (const PacketType type :
       {PacketType::initial, PacketType::zero_rtt, PacketType::handshake, PacketType::retry}) {
    if (((wire::long_first_byte(*packet.spec, type) ^ packet.first_byte) & 0x30) == 0)
      packet.type = type;
  }
  return packet;
}

// Where the next datagram of a batch starts, after bytes that are no packet: at a long header with
// the version and the ID of the first.
std::size_t next_long_header(Bytes payload, std::size_t offset) {
  const auto first = wire::parse_long_header(payload);
  if (!first) return payload.size();
  const Bytes start = payload.subspan(1, 5 + first->dcid.size());
  const Bytes rest = payload.subspan(std::min(offset + 2, payload.size()));
  const auto found = std::search(rest.begin(), rest.end(), start.begin(), start.end());
  return found == rest.end() ? payload.size()
                             : payload.size() - static_cast<std::size_t>(rest.end() - found) - 1;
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
  for (ShortPlace place; place.offset < payload.size();) {
    if (place.offset > 0) place.offset += filler_size(payload.subspan(place.offset));
    if (place.offset == payload.size()) break;
    while (next_earlier != earlier.end() && next_earlier->offset < place.offset) ++next_earlier;
    const bool is_known = next_earlier != earlier.end() && next_earlier->offset == place.offset;
    DissectedPacket packet = is_known ? std::move(*next_earlier++) : DissectedPacket{place.offset};
    const bool is_packet = is_known || examine_at(place, packet);
    const auto header = wire::parse_long_header(payload.subspan(place.offset));
    settled &= is_packet;
    if (!is_packet && place.offset == 0 && pass != Pass::early) break;
    // A long header that waits for its keys does not keep the packets after it waiting.
    if (!is_packet && (pass != Pass::early || !header || packet.size == 0)) {
      if (pass == Pass::early) break;
      place.offset = next_long_header(payload, place.offset);
      continue;
    }
    place.offset += packet.size;
    place.previous_size = header ? 0 : packet.size;
    if (header) place.coalesced_id = header->dcid;
    if (is_packet) seen.packets.push_back(std::move(packet));
  }
  if (seen.packets.size() > 1 && seen.packets[0].special == Special::scone) {
    seen.packets[0].connection = seen.packets[1].connection;
    seen.packets[0].sender = seen.packets[1].sender;
  }
  return settled;
}

bool Dissector::examine_at(const ShortPlace& place, DissectedPacket& seen) {
  const Bytes rest = datagram_.payload.subspan(place.offset);
  if (!wire::is_long_header(rest[0])) return examine_short(place, seen);
  auto packet = wire::parse_packet(rest, {.versions = readable_versions()});
  const auto header = wire::parse_long_header(rest);
  if (header && is_scone(header->version)) {
    seen = {place.offset,
            rest.size() - header->rest.size(),
            PacketType::unknown,
            Special::scone,
            header->version,
            to_buffer(header->dcid.bytes),
            to_buffer(header->scid.bytes)};
    return true;
  }
  // RFC 9000 section 10.3: a reset may have any first byte.
  if ((!packet || packet->type == PacketType::unknown) &&
      examine_reset(table_.find(datagram_, Bytes{}), seen))
    return true;
  // RFC 9000 section 12.2: these cannot follow another packet.
  if (packet && place.offset > 0 && !wire::is_protected(packet->type)) return false;
  if (packet && packet->type == PacketType::retry && datagram_.cut())
    packet = drop("Retry", "is cut short");
  // A client must ignore one whose list is malformed, which is worth showing.
  if (!packet && place.offset == 0 && header && header->version == kNegotiationVersion &&
      !table_.find(datagram_, header->dcid, header->scid).empty() && !datagram_.cut()) {
    packet = wire::Packet{.type = PacketType::version_negotiation,
                          .first_byte = rest[0],
                          .dcid = header->dcid,
                          .scid = header->scid,
                          .body = header->rest,
                          .bytes = rest};
  }
  if (!packet) return examine_broken(rest, packet.error(), seen);
  seen.size = packet->bytes.size();
  return examine_long(*packet, seen);
}

bool Dissector::is_quic(const std::vector<Candidate>& candidates,
                        const DissectedPacket& seen) const {
  // Other protocols can share a path (RFC 9443), and RTP's zeros read as empty IDs. It lacks the
  // fixed bit, though.
  const bool has_fixed_bit = (datagram_.payload[0] & wire::kFixedBit) != 0;
  const bool has_scid = seen.scid && !seen.scid->empty();
  const auto shares_an_id = [&](const Candidate& candidate) {
    if (!is_telling(candidate)) return false;
    return candidate.dcid_size > 0U || (candidate.from_known_id && has_scid) ||
           (has_fixed_bit && (candidate.dcid_size || candidate.from_known_id));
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
  // No keys can come for an unknown version, and the attempt that follows must not overtake it.
  const bool may_open = packet.type != PacketType::unknown;
  if ((pass_ == Pass::early && may_open) || !is_quic(candidates, seen)) return false;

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
  if (wire::is_protected(packet.type)) find_long_mistake(owner, packet, seen);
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
  const bool matches = owner != candidates.end() && owner->dcid_size &&
                       (packet.dcid.size() > 0 || is_quic(candidates, seen));
  if (pass_ == Pass::early ? !matches : !is_quic(candidates, seen)) return false;

  const bool retry = packet.type == PacketType::retry;
  if (!retry)
    seen.supported = wire::VersionList::from(packet.body).value_or(wire::VersionList()).to_vector();
  if (retry && original_dcid_ && has_retry_tag(*packet.spec))
    seen.retry_tag_is_valid = crypto::verify_retry(packet, {*original_dcid_}).has_value();
  if (owner != candidates.end()) {
    if (retry) owner->connection->read_retry(packet, seen);
    seen.connection = owner->connection->number;
    if (matches) assign(*owner, packet, seen);
  }
  seen.sender = Role::server;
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
  seen.size = bytes.size();
  seen.type = packet->type;
  seen.version = packet->version;
  seen.unopened = datagram_.cut() ? Unopened::cut : Unopened::malformed;
  if (!datagram_.cut())
    seen.notes.push_back(text("the receiver must drop it: ", error.field, " ", error.problem));
  if (seen.dcid) {
    assign(adopt(*packet, candidates), *packet, seen);
  } else {
    assign(candidates.empty() ? table_.add(datagram_) : candidates.front(),
           {.first_byte = bytes[0]}, seen);
  }
  return true;
}

}  // namespace quicvet::capture
