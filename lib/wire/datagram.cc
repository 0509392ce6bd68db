#include "datagram.h"

#include <algorithm>

namespace quicvet::wire {

Result<Packet> DatagramReader::parse_next() const {
  if (!first_dcid_) return parse_packet(rest_, options_);
  // With a greased fixed bit and an empty ID, padding would pass for a 1-RTT packet.
  if (std::all_of(rest_.begin(), rest_.end(), [](std::uint8_t byte) { return byte == 0; })) {
    return drop("rest of the datagram", "is padding");
  }
  auto packet = parse_packet(rest_, options_);
  if (packet && !is_protected(packet->type)) return drop("packet", "cannot be coalesced");
  return packet;
}

std::optional<Packet> DatagramReader::next() {
  while (!rest_.empty()) {
    const auto packet = parse_next();
    if (!packet) {
      error_ = packet.error();
      break;
    }
    rest_ = rest_.subspan(packet->bytes.size());
    if (!first_dcid_) {
      first_dcid_ = packet->dcid;
      options_.short_dcid_size = packet->dcid.size();
    }
    if (other_ids_ == OtherIds::keep || packet->dcid == *first_dcid_) return *packet;
  }
  return std::nullopt;
}

}  // namespace quicvet::wire
