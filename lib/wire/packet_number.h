// Packet numbers, their truncation and their recovery (RFC 9000 section 17.1, appendices A.2, A.3).
#pragma once

#include <compare>
#include <cstddef>
#include <optional>

#include "error.h"
#include "varint.h"

namespace quicvet {

struct PacketNumber {
  std::uint64_t value = 0;

  auto operator<=>(const PacketNumber&) const = default;
};

inline constexpr PacketNumber kMaxPacketNumber{wire::kMaxVarint};

namespace wire {

inline constexpr std::size_t kMaxPacketNumberSize = 4;

// The fewest bytes from which the peer recovers `number`. Refuses a number that is not above
// `largest_acknowledged`, or too far above it for four bytes.
Result<std::uint8_t> packet_number_size(PacketNumber number,
                                        std::optional<PacketNumber> largest_acknowledged);

// In these two, `size` is 1 to 4.
std::uint32_t truncate_packet_number(PacketNumber number, std::size_t size);
PacketNumber recover_packet_number(std::uint32_t truncated, std::size_t size,
                                   std::optional<PacketNumber> largest_received);

}  // namespace wire
}  // namespace quicvet
