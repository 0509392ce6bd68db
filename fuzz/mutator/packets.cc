#include "fuzz/mutator/packets.h"

#include <algorithm>

#include "fuzz/mutator/frames.h"
#include "fuzz/mutator/hello.h"
#include "fuzz/mutator/parameters.h"

namespace quicvet::mutator {
namespace {

void edit_hello_parameters(Draft& draft, Workbench& bench,
                           const std::function<void(wire::Extension&)>& edit) {
  for (const PacketType level : {PacketType::initial, PacketType::handshake}) {
    auto hello = read_hello(draft, level, bench);
    if (hello && hello->edit_parameters(bench, edit)) write_hello(draft, *hello, bench);
  }
}

// The packets of a datagram share their IDs (RFC 9000 section 12.2), and the hello repeats the
// SCID (section 7.3). Now and then they are left to disagree.
void change_connection_id(Draft& draft, PlainPacket& chosen, Workbench& bench) {
  const auto field = bench.one_in(2) ? &wire::PlainHeader::dcid : &wire::PlainHeader::scid;
  const ConnectionId id = some_connection_id(bench);
  chosen.header.*field = id;
  if (bench.one_in(8)) return;
  for (PlainPacket* packet : draft.plain()) packet->header.*field = id;
  if (field == &wire::PlainHeader::dcid) return;
  edit_hello_parameters(draft, bench, [&](wire::Extension& extension) {
    extension.data = with_initial_scid(extension.data, id, bench);
  });
}

// A receiver that has seen no packet yet takes the bytes for the whole number (RFC 9000 A.3).
void change_number(Draft& draft, PlainPacket& chosen, Workbench& bench) {
  wire::PlainHeader& header = chosen.header;
  const std::uint64_t before = header.number.value;
  if (bench.one_in(2)) header.number_size = static_cast<std::uint8_t>(bench.between(1, 4));
  const PacketNumber number{bench.changed_number(header.number.value)};
  header.number = {wire::truncate_packet_number(number, header.number_size)};
  // A target that keeps its connections would misread every small number after a large one.
  constexpr std::uint64_t kFar = 64;
  if (header.number.value > before + kFar && chosen.keys.source == KeyChoice::Source::own_dcid) {
    const ConnectionId id{bench.random_bytes(header.dcid.size())};
    for (PlainPacket* packet : draft.plain()) packet->header.dcid = id;
  }
}

void change_token(wire::PlainHeader& header, Workbench& bench) {
  if (header.token.empty() || bench.one_in(4)) {
    header.token = bench.some_bytes();
  } else {
    header.token = bench.changed_bytes(header.token);
  }
}

void change_key_phase(PlainPacket& packet, Workbench& bench) {
  packet.keys.key_updates = static_cast<unsigned>(bench.below(Keyring::kMaxKeyUpdates + 1));
  packet.header.key_phase = packet.keys.key_updates % 2 == 1;
}

// RFC 9368 section 2.3, which needs no change to the hello, or as if the sender had begun in `to`.
void convert(Draft& draft, const VersionSpec& to, Workbench& bench) {
  // After a switch, 0-RTT packets keep the original version (RFC 9369 section 4.1).
  const bool from_the_start = !bench.one_in(4);
  for (PlainPacket* packet : draft.plain()) {
    if (packet->header.type == PacketType::zero_rtt && !from_the_start) continue;
    packet->keys.spec = &to;
    if (packet->header.type != PacketType::one_rtt) packet->header.spec = &to;
  }
  if (!from_the_start) return;
  edit_hello_parameters(draft, bench, [&](wire::Extension& extension) {
    extension.type = to.transport_parameters_extension;
    extension.data = with_chosen_version(extension.data, to.number, bench);
  });
}

// What a stack that confuses two versions would send, and accept.
void mix_versions(PlainPacket& packet, const VersionSpec& other, Workbench& bench) {
  VersionSpec mixed = *packet.keys.spec;
  switch (bench.below(5)) {
    case 0: mixed.type_bits = other.type_bits; break;
    case 1: mixed.initial_salt = other.initial_salt; break;
    case 2: mixed.label_prefix = other.label_prefix; break;
    default: mixed.number = some_version(bench);
  }
  packet.keys.spec = bench.keep(mixed);
  if (packet.header.type != PacketType::one_rtt) packet.header.spec = packet.keys.spec;
}

void insert_part(Draft& draft, const Part& part, Workbench& bench) {
  const std::size_t at = bench.one_in(4) ? bench.below(draft.parts.size()) : draft.parts.size();
  draft.parts.insert(draft.parts.begin() + static_cast<std::ptrdiff_t>(at), part);
}

PlainPacket successor_of(PlainPacket packet) {
  const PacketNumber next{packet.header.number.value + 1};
  if (next.value >> (8 * packet.header.number_size) != 0) packet.header.number_size = 4;
  packet.header.number = {wire::truncate_packet_number(next, packet.header.number_size)};
  return packet;
}

// Moves some frames, or the end of the only CRYPTO frame, into a packet of their own.
PlainPacket split_off(PlainPacket& packet, Workbench& bench) {
  Items frames = split_frames(packet.payload);
  if (const auto crypto = frames.size() == 1 ? as_crypto_frame(frames[0]) : std::nullopt) {
    frames = split_frames(fragmented(*crypto, bench));
  }
  const std::span<const Bytes> all(frames);
  const std::size_t kept = all.size() < 2 ? all.size() : bench.between(1, all.size() - 1);
  PlainPacket second = successor_of(packet);
  packet.payload = bench.joined(all.first(kept));
  second.payload = bench.joined(all.subspan(kept));
  return second;
}

// A packet of another level: sealed if there is a secret for it, else with a random body.
Part neighbour_of(const PlainPacket& packet, const Keyring& keyring, Workbench& bench) {
  PlainPacket added = packet;
  wire::PlainHeader& header = added.header;
  header.type = bench.one_of({PacketType::zero_rtt, PacketType::handshake, PacketType::one_rtt});
  header.spec = packet.keys.spec;
  header.token = {};
  header.key_phase = false;
  header.length_width = 0;
  added.payload = mutate_frames({}, header.type, bench);
  if (const auto keys = keyring.some_secret(header.type, packet.keys, bench)) {
    added.keys = *keys;
    return added;
  }
  const std::size_t size = bench.between(wire::kMaxPacketNumberSize, 48);
  return bench.written([&](wire::Writer& writer) {
    wire::write_header(writer, header, size);
    writer.bytes(bench.random_bytes(size + wire::kTagSize));
  });
}

}  // namespace

ConnectionId some_connection_id(Workbench& bench) {
  if (bench.one_in(4)) return {bench.random_bytes(bench.one_of<std::size_t>({0, 1, 7, 20}))};
  return {bench.random_bytes(bench.between(8, kMaxConnectionIdSize))};
}

Draft make_initial(const VersionSpec& spec, const Keyring& keyring, Workbench& bench) {
  PlainPacket packet{.header = {.spec = &spec, .number_size = 2}, .keys = {.spec = &spec}};
  packet.header.dcid = {bench.random_bytes(bench.between(8, kMaxConnectionIdSize))};
  packet.header.scid = some_connection_id(bench);
  if (keyring.has_given_dcids() && bench.one_in(2)) {
    packet.keys = {KeyChoice::Source::given_dcid, &spec, Role::server,
                   keyring.some_dcid_index(bench)};
  }
  Draft draft{.parts = {packet}};
  write_hello(draft, make_hello(packet, bench), bench);
  return draft;
}

void mutate_header(Draft& draft, Workbench& bench) {
  PlainPacket& packet = *bench.element_of(draft.plain());
  wire::PlainHeader& header = packet.header;
  switch (bench.below(12)) {
    case 0: header.fixed_bit = !header.fixed_bit; break;
    case 1: header.reserved_bits = static_cast<std::uint8_t>(bench.below(4)); break;
    case 2:
      header.spin_bit = !header.spin_bit;
      header.length_width = bench.one_of<std::uint8_t>({1, 2, 4, 8});
      header.token_length_width = bench.one_of<std::uint8_t>({1, 2, 4, 8});
      break;
    case 3:
    case 4:
    case 5: change_connection_id(draft, packet, bench); break;
    case 6:
    case 7:
    case 8:
      if (header.type == PacketType::initial) return change_token(header, bench);
      if (header.type == PacketType::one_rtt) return change_key_phase(packet, bench);
      [[fallthrough]];
    default: change_number(draft, packet, bench);
  }
}

void mutate_version(Draft& draft, Workbench& bench) {
  PlainPacket& packet = *bench.element_of(draft.plain());
  const VersionSpec* to = &bench.element_of(known_versions());
  if (bench.one_in(6)) return mix_versions(packet, *to, bench);
  const std::span<const Version> compatible = packet.keys.spec->compatible_with;
  if (!compatible.empty() && bench.one_in(2)) {
    if (const VersionSpec* found = find_version(bench.element_of(compatible))) to = found;
  }
  convert(draft, *to, bench);
}

void mutate_coalescing(Draft& draft, const Keyring& keyring, Workbench& bench) {
  PlainPacket& packet = *bench.element_of(draft.plain());
  std::vector<Part>& parts = draft.parts;
  const std::size_t index = bench.below(parts.size());
  switch (bench.below(parts.size() > 1 ? 10 : 6)) {
    case 0: return insert_part(draft, bench.one_in(2) ? packet : successor_of(packet), bench);
    case 1: draft.trailer = bench.some_bytes(); return;
    case 2:
    case 3: return insert_part(draft, split_off(packet, bench), bench);
    case 4:
    case 5: return insert_part(draft, neighbour_of(packet, keyring, bench), bench);
    case 6: return std::swap(parts[index], bench.element_of(parts));
    default: parts.erase(parts.begin() + static_cast<std::ptrdiff_t>(index));
  }
}

void mutate_size(Draft& draft, Workbench& bench) {
  draft.padded_size = bench.one_of<std::size_t>({0, 1199, 1200, 1201, 1252, 1472, 1501, 2049});
  draft.may_be_short = true;
  draft.pads_with_zeros = bench.one_in(3);
}

void coalesce(Draft& draft, Part added, Workbench& bench) {
  const PlainPacket host = *draft.plain().front();
  if (auto* packet = std::get_if<PlainPacket>(&added)) {
    packet->header.dcid = host.header.dcid;
    packet->header.scid = host.header.scid;
    if (packet->header.type == PacketType::initial && host.header.type == PacketType::initial) {
      packet->keys = host.keys;
      packet->header.spec = host.header.spec;
    }
  }
  insert_part(draft, added, bench);
}

}  // namespace quicvet::mutator
