#include "fuzz/mutator/plain_datagram.h"

#include <algorithm>

#include "fuzz/mutator/frames.h"
#include "lib/wire/datagram.h"

namespace quicvet::mutator {
namespace {

// A client that provokes Version Negotiation protects its packet as in a version that it knows.
std::optional<std::pair<PlainPacket, std::size_t>> open_disguised(const wire::Packet& unknown,
                                                                  Keyring& keyring,
                                                                  Generator& gen) {
  for (VersionSpec spec : known_versions()) {
    spec.number = unknown.version;
    const auto packet = wire::parse_packet(unknown.bytes, {.versions = {gen.keep(spec), 1}});
    if (!packet || packet->type != PacketType::initial) continue;
    if (const auto plain = keyring.open(*packet, true, gen)) {
      return std::pair(*plain, packet->bytes.size());
    }
  }
  return std::nullopt;
}

// Says whether there was any.
bool remove_final_padding(PlainPacket& packet) {
  const Items frames = split_frames(packet.payload);
  if (frames.empty() || !is_padding(frames.back())) return false;
  packet.payload = packet.payload.first(packet.payload.size() - frames.back().size());
  return true;
}

void remove_all_padding(PlainPacket& packet, Generator& gen) {
  Items frames = split_frames(packet.payload);
  std::erase_if(frames, is_padding);
  packet.payload = gen.joined(frames);
}

// Gives the packet room for a sample, and its two varints room for their values.
void make_sealable(PlainPacket& packet, Generator& gen) {
  wire::PlainHeader& header = packet.header;
  const std::size_t least = wire::min_payload_size(header.number_size);
  if (packet.payload.size() < least) {
    packet.payload = padded(packet.payload, least - packet.payload.size(), gen);
  }
  const std::size_t length = header.number_size + packet.payload.size() + wire::kTagSize;
  header.length_width = std::max(header.length_width, wire::shortest_width(length));
  header.token_length_width =
      std::max(header.token_length_width, wire::shortest_width(header.token.size()));
}

std::size_t sealed_size(PlainDatagram& datagram, Generator& gen) {
  std::size_t size = datagram.trailer.size();
  for (Part& part : datagram.parts) {
    auto* const packet = std::get_if<PlainPacket>(&part);
    if (packet == nullptr) {
      size += std::get<Bytes>(part).size();
      continue;
    }
    make_sealable(*packet, gen);
    const Bytes header = gen.written([packet](wire::Writer& writer) {
      wire::write_header(writer, packet->header, packet->payload.size());
    });
    size += header.size() + packet->payload.size() + wire::kTagSize;
  }
  return size;
}

// A short header has no Length: all that follows would be taken for its payload.
bool may_be_followed(const Part& part) {
  if (const auto* packet = std::get_if<PlainPacket>(&part)) {
    return packet->header.type != PacketType::one_rtt;
  }
  const Bytes bytes = std::get<Bytes>(part);
  return bytes.empty() || wire::is_long_header(bytes[0]);
}

void pad_datagram(PlainDatagram& datagram, std::size_t max_size, Generator& gen) {
  const std::vector<PlainPacket*> initials = datagram.plain(PacketType::initial);
  if (initials.empty()) return;
  PlainPacket& last = *initials.back();
  std::size_t goal = datagram.padded_size;
  const bool from_client = std::any_of(initials.begin(), initials.end(),
                                       [](auto* packet) { return packet->is_client_initial(); });
  if (from_client && !datagram.may_be_short) goal = std::max(goal, wire::kMinInitialDatagramSize);
  goal = std::min(goal, max_size);
  std::size_t size = sealed_size(datagram, gen);
  if (size >= goal) return;

  if (datagram.pads_with_zeros && may_be_followed(datagram.parts.back())) {
    datagram.trailer = gen.joined({datagram.trailer, gen.space(goal - size)});
    return;
  }
  // The Length field may grow with the padding.
  const std::uint8_t width = std::max(last.header.length_width, wire::shortest_width(goal));
  size += std::size_t{width} - last.header.length_width;
  if (size > goal) return;
  last.header.length_width = width;
  last.payload = padded(last.payload, goal - size, gen);
}

}  // namespace

std::vector<PlainPacket*> PlainDatagram::plain() {
  std::vector<PlainPacket*> packets;
  for (Part& part : parts) {
    if (auto* packet = std::get_if<PlainPacket>(&part)) packets.push_back(packet);
  }
  return packets;
}

std::vector<PlainPacket*> PlainDatagram::plain(PacketType type) {
  std::vector<PlainPacket*> packets = plain();
  std::erase_if(packets, [type](const PlainPacket* packet) { return packet->header.type != type; });
  return packets;
}

PlainDatagram open_datagram(Bytes bytes, Keyring& keyring, Generator& gen) {
  PlainDatagram datagram;
  wire::DatagramReader reader(bytes, {}, wire::OtherIds::keep);
  while (const auto packet = reader.next()) {
    std::optional<PlainPacket> plain;
    if (wire::is_protected(packet->type)) {
      plain = keyring.open(*packet, !datagram.parts.empty(), gen);
    } else if (packet->type == PacketType::unknown) {
      if (const auto opened = open_disguised(*packet, keyring, gen)) {
        plain = opened->first;
        datagram.trailer = packet->bytes.subspan(opened->second);
      }
    }
    datagram.parts.push_back(plain ? Part(*plain) : Part(packet->bytes));
  }
  if (datagram.trailer.empty()) datagram.trailer = reader.rest();

  const auto is_zero = [](std::uint8_t byte) { return byte == 0; };
  datagram.pads_with_zeros = !datagram.trailer.empty() &&
                             std::all_of(datagram.trailer.begin(), datagram.trailer.end(), is_zero);
  for (PlainPacket* initial : datagram.plain(PacketType::initial)) {
    if (remove_final_padding(*initial) || datagram.pads_with_zeros)
      datagram.padded_size = bytes.size();
    if (datagram.pads_with_zeros) datagram.trailer = {};
  }
  return datagram;
}

void shrink(PlainDatagram& datagram, std::size_t max_size, Generator& gen) {
  if (sealed_size(datagram, gen) <= max_size) return;
  datagram.trailer = {};
  for (PlainPacket* packet : datagram.plain()) remove_all_padding(*packet, gen);
  while (datagram.parts.size() > 1 && sealed_size(datagram, gen) > max_size)
    datagram.parts.pop_back();
  const std::size_t size = sealed_size(datagram, gen);
  if (size <= max_size) return;
  for (PlainPacket* packet : datagram.plain()) {
    const std::size_t excess = size - max_size;
    packet->payload = packet->payload.first(std::max(packet->payload.size(), excess) - excess);
  }
}

Bytes seal_datagram(PlainDatagram datagram, std::size_t max_size, Keyring& keyring,
                    Generator& gen) {
  const auto closing =
      std::find_if_not(datagram.parts.begin(), datagram.parts.end(), may_be_followed);
  if (closing != datagram.parts.end()) {
    const auto last = *closing;
    std::erase_if(datagram.parts, [](const auto& part) { return !may_be_followed(part); });
    datagram.parts.push_back(last);
    datagram.trailer = {};
  }
  pad_datagram(datagram, max_size, gen);
  return gen.written([&](wire::Writer& writer) {
    for (Part& part : datagram.parts) {
      if (auto* packet = std::get_if<PlainPacket>(&part)) {
        make_sealable(*packet, gen);
        const wire::PlainHeader& header = packet->header;
        // A failure stays in the writer.
        crypto::seal(keyring.keys_for(packet->keys, header.dcid, header.scid), header,
                     packet->payload, writer);
      } else {
        writer.bytes(std::get<Bytes>(part));
      }
    }
    writer.bytes(datagram.trailer);
  });
}

}  // namespace quicvet::mutator
