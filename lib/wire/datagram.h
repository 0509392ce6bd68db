// The packets that share a UDP datagram (RFC 9000 section 12.2).
#pragma once

#include "packet.h"

namespace quicvet::wire {

inline constexpr std::size_t kMinInitialDatagramSize = 1200;  // RFC 9000 section 14.1.
inline constexpr std::size_t kMaxDatagramSize = 65527;        // RFC 9000 section 18.2.

// What becomes of a later packet whose DCID is not that of the first. An endpoint SHOULD ignore
// it; an observer may want to see it.
enum class OtherIds : std::uint8_t { ignore, keep };

// Bytes that follow the last packet are dropped, and the packets before them stand. After the first
// packet, zeros are no packet, nor is a Retry, a VN packet or a header of an unknown version.
class DatagramReader {
 public:
  explicit DatagramReader(Bytes datagram, const ParseOptions& options = {},
                          OtherIds other_ids = OtherIds::ignore)
      : rest_(datagram), options_(options), other_ids_(other_ids) {}

  // The next packet, or nothing once there is none.
  std::optional<Packet> next();

  // What has not been read. Once next() gave nothing, these bytes are no packet,
  Bytes rest() const { return rest_; }
  // and this is why, if there are any.
  const std::optional<Error>& error() const { return error_; }

 private:
  Result<Packet> parse_next() const;

  Bytes rest_;
  ParseOptions options_;
  OtherIds other_ids_;
  std::optional<ConnectionId> first_dcid_;
  std::optional<Error> error_;
};

}  // namespace quicvet::wire
