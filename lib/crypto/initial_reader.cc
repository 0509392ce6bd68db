#include "initial_reader.h"

#include <algorithm>

namespace quicvet::crypto {

void InitialReader::on_retry(ConnectionId retry_scid) {
  key_dcid_ = StoredConnectionId(retry_scid);
  keys_.clear();
}

PacketKeys& InitialReader::keys_for(const VersionSpec& spec) {
  for (VersionKeys& known : keys_) {
    if (known.version == spec.number) return known.keys;
  }
  keys_.push_back({spec.number, PacketKeys(initial_keys(spec, key_dcid(), sender_))});
  return keys_.back().keys;
}

Result<OpenedPacket> InitialReader::decrypt(const wire::Packet& packet, MutableBytes scratch) {
  if (packet.type != PacketType::initial) return drop("packet", "is no Initial");
  auto opened = crypto::decrypt(keys_for(*packet.spec), packet, largest_, scratch);
  if (opened) largest_ = std::max(largest_, std::optional(opened->header.number));
  return opened;
}

}  // namespace quicvet::crypto
