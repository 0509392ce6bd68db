// Retry packets with their integrity tag (RFC 9000 section 17.2.5, RFC 9001 section 5.8).
#pragma once

#include "../wire/packet.h"

namespace quicvet::crypto {

using RetryTag = std::array<std::uint8_t, wire::kTagSize>;

struct Retry {
  ConnectionId dcid;
  ConnectionId scid;
  Bytes token;
  std::uint8_t unused_bits = 0;  // The low four bits of the first byte.
  bool fixed_bit = true;
};

// The tag for a Retry of which `untagged` is all but the tag. `original_dcid` is that of the
// Initial that it answers. Refuses such an ID of more than 20 bytes, and a packet longer than a
// datagram.
Result<RetryTag> retry_tag(const VersionSpec& spec, ConnectionId original_dcid, Bytes untagged);

// Appends the packet and gives a view of it. Also refuses what does not fit the writer.
Result<Bytes> write_retry(const VersionSpec& spec, ConnectionId original_dcid, const Retry& retry,
                          wire::Writer& writer);

// Drops a packet that is no Retry, or whose tag is wrong.
Result<> verify_retry(const wire::Packet& packet, ConnectionId original_dcid);

}  // namespace quicvet::crypto
