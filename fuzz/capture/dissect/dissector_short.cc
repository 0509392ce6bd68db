// The part of Dissector for short headers, which say neither where their ID ends nor where they do.
#include <algorithm>

#include "fuzz/capture/dissect/batch.h"
#include "fuzz/capture/dissect/dissector.h"

namespace quicvet::capture {
namespace {

std::optional<std::size_t> id_size_for(const Candidate* candidate,
                                       std::optional<ConnectionId> coalesced_id) {
  if (candidate != nullptr && candidate->dcid_size) return candidate->dcid_size;
  if (coalesced_id) return coalesced_id->size();
  if (candidate == nullptr) return std::nullopt;
  const auto& ids = candidate->connection->ids_of(other(candidate->sender));
  return ids.empty() ? std::nullopt : std::optional(ids.front().size());
}

// The short header read with each size that its ID may have.
std::vector<wire::Packet> ways_to_read(Bytes bytes, std::optional<std::size_t> id_size) {
  std::vector<wire::Packet> ways;
  for (std::size_t tried = id_size.value_or(0); tried <= id_size.value_or(kMaxConnectionIdSize);
       ++tried) {
    if (const auto packet = wire::parse_packet(bytes, {.short_dcid_size = tried}))
      ways.push_back(*packet);
  }
  return ways;
}

// STUN, DTLS and TURN channels can share a path with QUIC (RFC 9443).
bool is_other_protocol(Bytes bytes) {
  const std::size_t length = number_at(bytes, 2, 2);
  if (bytes[0] < 4) return number_at(bytes, 4, 4) == 0x2112a442;
  if (bytes[0] >= 20 && bytes[0] < 32) return number_at(bytes, 1, 1) == 0xfe;
  return bytes[0] >> 4 == 4 && length + 4 == bytes.size();
}

}  // namespace

std::size_t Dissector::likely_size(const ShortPlace& place,
                                   std::optional<std::size_t> id_size) const {
  return likely_packet_size(datagram_.payload, place.offset, id_size, place.previous_size);
}

bool Dissector::try_size(const Candidate& candidate, const ShortPlace& place, std::size_t size,
                         DissectedPacket& seen) {
  const Bytes rest = datagram_.payload.subspan(place.offset);
  if (size == 0 || size > rest.size() || (datagram_.cut() && size == rest.size())) return false;
  return std::ranges::any_of(
      ways_to_read(rest.first(size), id_size_for(&candidate, place.coalesced_id)),
      [&](const wire::Packet& packet) { return try_to_open(candidate, packet, seen); });
}

bool Dissector::open_short(const Candidate& candidate, const ShortPlace& place,
                           DissectedPacket& seen) {
  if (!candidate.connection->has_secrets(key_log_)) return false;
  const std::size_t whole = datagram_.payload.size() - place.offset;
  const std::size_t likely = likely_size(place, id_size_for(&candidate, place.coalesced_id));
  const std::size_t segment = candidate.connection->segment_size(candidate.sender);
  const bool has_segments = segment > 0 && segment < whole;
  const bool is_batch = has_segments && datagram_.size > kEthernetMtu;
  return (is_batch && try_size(candidate, place, segment, seen)) ||
         try_size(candidate, place, likely, seen) ||
         (likely != whole && try_size(candidate, place, whole, seen)) ||
         (has_segments && !is_batch && try_size(candidate, place, segment, seen));
}

// Returns whether `seen` is settled: the packet opened, or is known to have mistaken keys.
bool Dissector::search_short(const Candidate& candidate, const ShortPlace& place,
                             DissectedPacket& seen) {
  Connection& connection = *candidate.connection;
  TrafficReader& reader = connection.reader_of(candidate.sender, PacketType::one_rtt);
  const auto id_size = id_size_for(&candidate, place.coalesced_id);
  if (!id_size || !reader.is_worth_searching()) return false;
  const Bytes rest = datagram_.payload.subspan(place.offset);
  const auto packet = wire::parse_packet(rest.first(likely_size(place, id_size)), {*id_size});
  if (!packet) return false;

  const auto largest = connection.largest(candidate.sender, PacketType::one_rtt);
  if (const auto opened = reader.open_after_gap(*packet, largest, scratch_)) {
    accept(candidate, *packet, *opened, seen);
    return true;
  }
  if ((seen.key_mistake = reader.find_mistake(*packet, largest, scratch_))) {
    seen.unopened = Unopened::wrong_tag;
    seen.size = packet->bytes.size();
    seen.dcid = to_buffer(packet->dcid.bytes);
    assign(candidate, *packet, seen);
    return true;
  }
  if (*id_size >= kTellingIdSize && datagram_.size <= kEthernetMtu) return false;
  for (const std::size_t size : possible_packet_sizes(rest, !connection.greases_fixed_bit)) {
    if (!try_size(candidate, place, size, seen)) continue;
    connection.segment_size(candidate.sender) = size;
    return true;
  }
  return false;
}

bool Dissector::examine_reset(const std::vector<Candidate>& candidates, DissectedPacket& seen) {
  const auto owner = std::ranges::find_if(candidates, [&](const Candidate& candidate) {
    return candidate.connection->is_stateless_reset(candidate.sender, datagram_.payload);
  });
  if (seen.offset > 0 || owner == candidates.end()) return false;
  seen = {.size = datagram_.payload.size(),
          .special = Special::stateless_reset,
          .connection = owner->connection->number,
          .sender = owner->connection->role_of(owner->sender)};
  return true;
}

bool Dissector::examine_short(const ShortPlace& place, DissectedPacket& seen) {
  seen.type = PacketType::one_rtt;
  const Bytes rest = datagram_.payload.subspan(place.offset);
  const auto candidates = table_.find(datagram_, rest.subspan(1));
  const auto any =
      [&](bool (Dissector::*attempt)(const Candidate&, const ShortPlace&, DissectedPacket&)) {
        return std::ranges::any_of(candidates, [&](const Candidate& candidate) {
          return (this->*attempt)(candidate, place, seen);
        });
      };
  if (any(&Dissector::open_short) || examine_reset(candidates, seen) ||
      (seen.unopened == Unopened::wrong_tag && any(&Dissector::search_short)))
    return true;
  if (pass_ == Pass::early) return false;

  const auto found = std::ranges::find_if(candidates, is_telling);
  const Candidate* owner = found == candidates.end() ? nullptr : &*found;
  const auto id_size = id_size_for(owner, place.coalesced_id);
  const Bytes bytes = rest.first(seen.size = likely_size(place, id_size));
  const bool cut = datagram_.cut() && bytes.size() == rest.size();
  if (!cut && search_.is_worth_searching(datagram_.path) &&
      open_by_search(ways_to_read(bytes, id_size), owner, seen))
    return true;

  const bool issued = owner != nullptr && owner->dcid_size;
  const std::size_t dcid_size = issued ? *owner->dcid_size : 0;
  if (const auto id = place.coalesced_id) {
    // RFC 9000 section 12.2: the packets of a datagram share their ID.
    const std::size_t compared = std::min(id->size(), bytes.size() - 1);
    if (!issued && !same_bytes(bytes.subspan(1, compared), id->bytes.first(compared))) return false;
  } else if (dcid_size == 0 && pass_ != Pass::last_and_surely_quic && place.offset == 0) {
    if (owner == nullptr || is_other_protocol(rest) ||
        ((bytes[0] & wire::kFixedBit) == 0 && !owner->connection->greases_fixed_bit))
      return false;
  }
  if (!cut && bytes.size() <= dcid_size + wire::kMinProtectedSize) {
    if (place.coalesced_id || dcid_size == 0) return false;
    seen.unopened = Unopened::malformed;
    seen.notes.emplace_back("the receiver must drop it: the packet is too short for a sample");
  }
  seen.unopened = cut ? Unopened::cut : seen.unopened.value_or(Unopened::no_key);
  if (issued) seen.dcid = to_buffer(bytes.subspan(1, dcid_size));
  if (owner != nullptr) assign(*owner, {.type = PacketType::one_rtt, .first_byte = bytes[0]}, seen);
  return true;
}

}  // namespace quicvet::capture
