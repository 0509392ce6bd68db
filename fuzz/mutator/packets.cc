#include "fuzz/mutator/packets.h"

#include <algorithm>

#include "fuzz/mutator/frames.h"
#include "fuzz/mutator/hello.h"
#include "fuzz/mutator/parameters.h"

namespace quicvet::mutator {
namespace {

void edit_hello_parameters(PlainDatagram& datagram, Generator& gen,
                           const std::function<void(wire::Extension&)>& edit) {
  for (const PacketType level : {PacketType::initial, PacketType::handshake}) {
    auto hello = read_hello(datagram, level, gen);
    if (hello && hello->edit_parameters(gen, edit)) write_hello(datagram, *hello, gen);
  }
}

// The packets of a datagram share their IDs (RFC 9000 section 12.2), and the hello repeats the
// SCID (section 7.3). Now and then they are left to disagree.
void change_connection_id(PlainDatagram& datagram, PlainPacket& chosen, Generator& gen) {
  const auto field = gen.one_in(2) ? &wire::PlainHeader::dcid : &wire::PlainHeader::scid;
  const ConnectionId id = some_connection_id(gen);
  chosen.header.*field = id;
  if (gen.one_in(8)) return;
  for (PlainPacket* packet : datagram.plain()) packet->header.*field = id;
  if (field == &wire::PlainHeader::dcid) return;
  edit_hello_parameters(datagram, gen, [&](wire::Extension& extension) {
    extension.data = with_initial_scid(extension.data, id, gen);
  });
}

// A receiver that has seen no packet yet takes the bytes for the whole number (RFC 9000 A.3).
void change_number(PlainDatagram& datagram, PlainPacket& chosen, Generator& gen) {
  wire::PlainHeader& header = chosen.header;
  const std::uint64_t before = header.number.value;
  if (gen.one_in(2)) header.number_size = static_cast<std::uint8_t>(gen.between(1, 4));
  const PacketNumber number{gen.changed_number(header.number.value)};
  header.number = {wire::truncate_packet_number(number, header.number_size)};
  // A target that keeps its connections would misread every small number after a large one.
  constexpr std::uint64_t kFar = 64;
  if (header.number.value > before + kFar && chosen.keys.source == KeyChoice::Source::own_dcid) {
    const ConnectionId id{gen.random_bytes(header.dcid.size())};
    for (PlainPacket* packet : datagram.plain()) packet->header.dcid = id;
  }
}

void change_token(wire::PlainHeader& header, Generator& gen) {
  if (header.token.empty() || gen.one_in(4)) {
    header.token = gen.some_bytes();
  } else {
    header.token = gen.changed_bytes(header.token);
  }
}

void change_key_phase(PlainPacket& packet, Generator& gen) {
  packet.keys.key_updates = static_cast<unsigned>(gen.below(Keyring::kMaxKeyUpdates + 1));
  packet.header.key_phase = packet.keys.key_updates % 2 == 1;
}

// RFC 9368 section 2.3, which needs no change to the hello, or as if the sender had begun in `to`.
void convert(PlainDatagram& datagram, const VersionSpec& to, Generator& gen) {
  // After a switch, 0-RTT packets keep the original version (RFC 9369 section 4.1).
  const bool from_the_start = !gen.one_in(4);
  for (PlainPacket* packet : datagram.plain()) {
    if (packet->header.type == PacketType::zero_rtt && !from_the_start) continue;
    packet->keys.spec = &to;
    if (packet->header.type != PacketType::one_rtt) packet->header.spec = &to;
  }
  if (!from_the_start) return;
  edit_hello_parameters(datagram, gen, [&](wire::Extension& extension) {
    extension.type = to.transport_parameters_extension;
    extension.data = with_chosen_version(extension.data, to.number, gen);
  });
}

// What a stack that confuses two versions would send, and accept.
void mix_versions(PlainPacket& packet, const VersionSpec& other, Generator& gen) {
  VersionSpec mixed = *packet.keys.spec;
  switch (gen.below(5)) {
    case 0: mixed.type_bits = other.type_bits; break;
    case 1: mixed.initial_salt = other.initial_salt; break;
    case 2: mixed.label_prefix = other.label_prefix; break;
    default: mixed.number = some_version(gen);
  }
  packet.keys.spec = gen.keep(mixed);
  if (packet.header.type != PacketType::one_rtt) packet.header.spec = packet.keys.spec;
}

void insert_part(PlainDatagram& datagram, const Part& part, Generator& gen) {
  const std::size_t at = gen.one_in(4) ? gen.below(datagram.parts.size()) : datagram.parts.size();
  datagram.parts.insert(datagram.parts.begin() + static_cast<std::ptrdiff_t>(at), part);
}

PlainPacket successor_of(PlainPacket packet) {
  const PacketNumber next{packet.header.number.value + 1};
  if (next.value >> (8 * packet.header.number_size) != 0) packet.header.number_size = 4;
  packet.header.number = {wire::truncate_packet_number(next, packet.header.number_size)};
  return packet;
}

// Moves some frames, or the end of the only CRYPTO frame, into a packet of their own.
PlainPacket split_off(PlainPacket& packet, Generator& gen) {
  Items frames = split_frames(packet.payload);
  if (const auto crypto = frames.size() == 1 ? as_crypto_frame(frames[0]) : std::nullopt) {
    frames = split_frames(fragmented(*crypto, gen));
  }
  const std::span<const Bytes> all(frames);
  const std::size_t kept = all.size() < 2 ? all.size() : gen.between(1, all.size() - 1);
  PlainPacket second = successor_of(packet);
  packet.payload = gen.joined(all.first(kept));
  second.payload = gen.joined(all.subspan(kept));
  return second;
}

// A packet of another level: sealed if there is a secret for it, else with a random body.
Part neighbour_of(const PlainPacket& packet, const Keyring& keyring, Generator& gen) {
  PlainPacket added = packet;
  wire::PlainHeader& header = added.header;
  header.type = gen.one_of({PacketType::zero_rtt, PacketType::handshake, PacketType::one_rtt});
  header.spec = packet.keys.spec;
  header.token = {};
  header.key_phase = false;
  header.length_width = 0;
  added.payload = mutate_frames({}, header.type, gen);
  if (const auto keys = keyring.some_secret(header.type, packet.keys, gen)) {
    added.keys = *keys;
    return added;
  }
  const std::size_t size = gen.between(wire::kMaxPacketNumberSize, 48);
  return gen.written([&](wire::Writer& writer) {
    wire::write_header(writer, header, size);
    writer.bytes(gen.random_bytes(size + wire::kTagSize));
  });
}

}  // namespace

ConnectionId some_connection_id(Generator& gen) {
  if (gen.one_in(4)) return {gen.random_bytes(gen.one_of<std::size_t>({0, 1, 7, 20}))};
  return {gen.random_bytes(gen.between(8, kMaxConnectionIdSize))};
}

PlainDatagram make_initial(const VersionSpec& spec, const Keyring& keyring, Generator& gen) {
  PlainPacket packet{.header = {.spec = &spec, .number_size = 2}, .keys = {.spec = &spec}};
  packet.header.dcid = {gen.random_bytes(gen.between(8, kMaxConnectionIdSize))};
  packet.header.scid = some_connection_id(gen);
  if (keyring.has_given_dcids() && gen.one_in(2)) {
    packet.keys = {KeyChoice::Source::given_dcid, &spec, Role::server,
                   keyring.some_dcid_index(gen)};
  }
  PlainDatagram datagram{.parts = {packet}};
  write_hello(datagram, make_hello(packet, gen), gen);
  return datagram;
}

void mutate_header(PlainDatagram& datagram, Generator& gen) {
  PlainPacket& packet = *gen.element_of(datagram.plain());
  wire::PlainHeader& header = packet.header;
  switch (gen.below(12)) {
    case 0: header.fixed_bit = !header.fixed_bit; break;
    case 1: header.reserved_bits = static_cast<std::uint8_t>(gen.below(4)); break;
    case 2:
      header.spin_bit = !header.spin_bit;
      header.length_width = gen.one_of<std::uint8_t>({1, 2, 4, 8});
      header.token_length_width = gen.one_of<std::uint8_t>({1, 2, 4, 8});
      break;
    case 3:
    case 4:
    case 5: change_connection_id(datagram, packet, gen); break;
    case 6:
    case 7:
    case 8:
      if (header.type == PacketType::initial) return change_token(header, gen);
      if (header.type == PacketType::one_rtt) return change_key_phase(packet, gen);
      [[fallthrough]];
    default: change_number(datagram, packet, gen);
  }
}

void mutate_version(PlainDatagram& datagram, Generator& gen) {
  PlainPacket& packet = *gen.element_of(datagram.plain());
  const VersionSpec* to = &gen.element_of(known_versions());
  if (gen.one_in(6)) return mix_versions(packet, *to, gen);
  const std::span<const Version> compatible = packet.keys.spec->compatible_with;
  if (!compatible.empty() && gen.one_in(2)) {
    if (const VersionSpec* found = find_version(gen.element_of(compatible))) to = found;
  }
  convert(datagram, *to, gen);
}

void mutate_coalescing(PlainDatagram& datagram, const Keyring& keyring, Generator& gen) {
  PlainPacket& packet = *gen.element_of(datagram.plain());
  std::vector<Part>& parts = datagram.parts;
  const std::size_t index = gen.below(parts.size());
  switch (gen.below(parts.size() > 1 ? 10 : 6)) {
    case 0: return insert_part(datagram, gen.one_in(2) ? packet : successor_of(packet), gen);
    case 1: datagram.trailer = gen.some_bytes(); return;
    case 2:
    case 3: return insert_part(datagram, split_off(packet, gen), gen);
    case 4:
    case 5: return insert_part(datagram, neighbour_of(packet, keyring, gen), gen);
    case 6: return std::swap(parts[index], gen.element_of(parts));
    default: parts.erase(parts.begin() + static_cast<std::ptrdiff_t>(index));
  }
}

void mutate_size(PlainDatagram& datagram, Generator& gen) {
  datagram.padded_size = gen.one_of<std::size_t>({0, 1199, 1200, 1201, 1252, 1472, 1501, 2049});
  datagram.may_be_short = true;
  datagram.pads_with_zeros = gen.one_in(3);
}

void coalesce(PlainDatagram& datagram, Part added, Generator& gen) {
  const PlainPacket host = *datagram.plain().front();
  if (auto* packet = std::get_if<PlainPacket>(&added)) {
    packet->header.dcid = host.header.dcid;
    packet->header.scid = host.header.scid;
    if (packet->header.type == PacketType::initial && host.header.type == PacketType::initial) {
      packet->keys = host.keys;
      packet->header.spec = host.header.spec;
    }
  }
  insert_part(datagram, added, gen);
}

}  // namespace quicvet::mutator
