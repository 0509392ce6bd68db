// Connection IDs (RFC 8999 section 5.3).
#pragma once

#include "bytes.h"

namespace quicvet {

// The limit in every version of the table (RFC 9000 section 17.2). Others may use 255 bytes.
inline constexpr std::size_t kMaxConnectionIdSize = 20;

// A view: it lives as long as the datagram that it came from.
struct ConnectionId {
  Bytes bytes;

  std::size_t size() const { return bytes.size(); }
  friend bool operator==(ConnectionId left, ConnectionId right) {
    return same_bytes(left.bytes, right.bytes);
  }
};

// A copy, for state that outlives a datagram.
class StoredConnectionId {
 public:
  StoredConnectionId() = default;
  explicit StoredConnectionId(ConnectionId id) : bytes_(to_buffer(id.bytes)) {}

  ConnectionId view() const { return {bytes_}; }

 private:
  Buffer bytes_;
};

}  // namespace quicvet
