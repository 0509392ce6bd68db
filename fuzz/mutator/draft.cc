#include "fuzz/mutator/draft.h"

#include <algorithm>

#include "fuzz/mutator/frames.h"
#include "lib/wire/datagram.h"

namespace quicvet::mutator {
namespace {

// A client that provokes Version Negotiation protects its packet as in a version that it knows.
std::optional<std::pair<PlainPacket, std::size_t>> open_disguised(const wire::Packet& unknown,
                                                                  Keyring& keyring,
                                                                  Workbench& bench) {
  for (VersionSpec spec : known_versions()) {
    spec.number = unknown.version;
    const auto packet = wire::parse_packet(unknown.bytes, {.versions = {bench.keep(spec), 1}});
    if (!packet || packet->type != PacketType::initial) continue;
    if (const auto plain = keyring.open(*packet, true, bench)) {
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

void remove_all_padding(PlainPacket& packet, Workbench& bench) {
  Items frames = split_frames(packet.payload);
  std::erase_if(frames, is_padding);
  packet.payload = bench.joined(frames);
}

// Gives the packet room for a sample, and its two varints room for their values.
void make_sealable(PlainPacket& packet, Workbench& bench) {
  wire::PlainHeader& header = packet.header;
  const std::size_t least = wire::min_payload_size(header.number_size);
  if (packet.payload.size() < least) {
    packet.payload = padded(packet.payload, least - packet.payload.size(), bench);
  }
  const std::size_t length = header.number_size + packet.payload.size() + wire::kTagSize;
  header.length_width = std::max(header.length_width, wire::shortest_width(length));
  header.token_length_width =
      std::max(header.token_length_width, wire::shortest_width(header.token.size()));
}

std::size_t sealed_size(Draft& draft, Workbench& bench) {
  std::size_t size = draft.trailer.size();
  for (Part& part : draft.parts) {
    auto* const packet = std::get_if<PlainPacket>(&part);
    if (packet == nullptr) {
      size += std::get<Bytes>(part).size();
      continue;
    }
    make_sealable(*packet, bench);
    const Bytes header = bench.written([packet](wire::Writer& writer) {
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

void pad_datagram(Draft& draft, std::size_t max_size, Workbench& bench) {
  const std::vector<PlainPacket*> initials = draft.plain(PacketType::initial);
  if (initials.empty()) return;
  PlainPacket& last = *initials.back();
  std::size_t goal = draft.padded_size;
  const bool from_client = std::any_of(initials.begin(), initials.end(),
                                       [](auto* packet) { return packet->is_client_initial(); });
  if (from_client && !draft.may_be_short) goal = std::max(goal, wire::kMinInitialDatagramSize);
  goal = std::min(goal, max_size);
  std::size_t size = sealed_size(draft, bench);
  if (size >= goal) return;

  if (draft.pads_with_zeros && may_be_followed(draft.parts.back())) {
    draft.trailer = bench.joined({draft.trailer, bench.space(goal - size)});
    return;
  }
  // The Length field may grow with the padding.
  const std::uint8_t width = std::max(last.header.length_width, wire::shortest_width(goal));
  size += std::size_t{width} - last.header.length_width;
  if (size > goal) return;
  last.header.length_width = width;
  last.payload = padded(last.payload, goal - size, bench);
}

}  // namespace

std::vector<PlainPacket*> Draft::plain() {
  std::vector<PlainPacket*> packets;
  for (Part& part : parts) {
    if (auto* packet = std::get_if<PlainPacket>(&part)) packets.push_back(packet);
  }
  return packets;
}

std::vector<PlainPacket*> Draft::plain(PacketType type) {
  std::vector<PlainPacket*> packets = plain();
  std::erase_if(packets, [type](const PlainPacket* packet) { return packet->header.type != type; });
  return packets;
}

Draft open_datagram(Bytes datagram, Keyring& keyring, Workbench& bench) {
  Draft draft;
  wire::DatagramReader reader(datagram, {}, wire::OtherIds::keep);
  while (const auto packet = reader.next()) {
    std::optional<PlainPacket> plain;
    if (wire::is_protected(packet->type)) {
      plain = keyring.open(*packet, !draft.parts.empty(), bench);
    } else if (packet->type == PacketType::unknown) {
      if (const auto opened = open_disguised(*packet, keyring, bench)) {
        plain = opened->first;
        draft.trailer = packet->bytes.subspan(opened->second);
      }
    }
    draft.parts.push_back(plain ? Part(*plain) : Part(packet->bytes));
  }
  if (draft.trailer.empty()) draft.trailer = reader.rest();

  const auto is_zero = [](std::uint8_t byte) { return byte == 0; };
  draft.pads_with_zeros =
      !draft.trailer.empty() && std::all_of(draft.trailer.begin(), draft.trailer.end(), is_zero);
  for (PlainPacket* initial : draft.plain(PacketType::initial)) {
    if (remove_final_padding(*initial) || draft.pads_with_zeros)
      draft.padded_size = datagram.size();
    if (draft.pads_with_zeros) draft.trailer = {};
  }
  return draft;
}

void shrink(Draft& draft, std::size_t max_size, Workbench& bench) {
  if (sealed_size(draft, bench) <= max_size) return;
  draft.trailer = {};
  for (PlainPacket* packet : draft.plain()) remove_all_padding(*packet, bench);
  while (draft.parts.size() > 1 && sealed_size(draft, bench) > max_size) draft.parts.pop_back();
  const std::size_t size = sealed_size(draft, bench);
  if (size <= max_size) return;
  for (PlainPacket* packet : draft.plain()) {
    const std::size_t excess = size - max_size;
    packet->payload = packet->payload.first(std::max(packet->payload.size(), excess) - excess);
  }
}

Bytes seal_datagram(Draft draft, std::size_t max_size, Keyring& keyring, Workbench& bench) {
  const auto closing = std::find_if_not(draft.parts.begin(), draft.parts.end(), may_be_followed);
  if (closing != draft.parts.end()) {
    const auto last = *closing;
    std::erase_if(draft.parts, [](const auto& part) { return !may_be_followed(part); });
    draft.parts.push_back(last);
    draft.trailer = {};
  }
  pad_datagram(draft, max_size, bench);
  return bench.written([&](wire::Writer& writer) {
    for (Part& part : draft.parts) {
      if (auto* packet = std::get_if<PlainPacket>(&part)) {
        make_sealable(*packet, bench);
        const wire::PlainHeader& header = packet->header;
        // A failure stays in the writer.
        crypto::seal(keyring.keys_for(packet->keys, header.dcid, header.scid), header,
                     packet->payload, writer);
      } else {
        writer.bytes(std::get<Bytes>(part));
      }
    }
    writer.bytes(draft.trailer);
  });
}

}  // namespace quicvet::mutator
