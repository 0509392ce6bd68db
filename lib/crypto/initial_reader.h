// Opens the Initial packets of one sender, in whichever versions they come.
#pragma once

#include "protection.h"

namespace quicvet::crypto {

// A connection has one Initial number space across versions and across a Retry (RFC 9000 sections
// 12.3 and 17.2.5.3), and keys from one connection ID until a Retry (RFC 9001 section 5.2).
class InitialReader {
 public:
  InitialReader(Role sender, ConnectionId key_dcid) : sender_(sender), key_dcid_(key_dcid) {}

  ConnectionId key_dcid() const { return key_dcid_.view(); }
  void on_retry(ConnectionId retry_scid);

  // The sender's keys in that version; they seal too. The reference ends with the next call.
  PacketKeys& keys_for(const VersionSpec& spec);

  // As crypto::decrypt(), with the keys of the packet's own version. Drops what is no Initial.
  Result<OpenedPacket> decrypt(const wire::Packet& packet, MutableBytes scratch);

  std::optional<PacketNumber> largest_received() const { return largest_; }

 private:
  struct VersionKeys {
    Version version;
    PacketKeys keys;
  };

  Role sender_;
  StoredConnectionId key_dcid_;
  std::vector<VersionKeys> keys_;
  std::optional<PacketNumber> largest_;
};

}  // namespace quicvet::crypto
