#include "packet_number.h"

#include <algorithm>

namespace quicvet::wire {
namespace {

std::uint64_t window_of(std::size_t size) { return std::uint64_t{1} << (8 * size); }

}  // namespace

Result<std::uint8_t> packet_number_size(PacketNumber number,
                                        std::optional<PacketNumber> largest_acknowledged) {
  if (number > kMaxPacketNumber) return refuse("Packet Number", "is above 2^62-1");
  if (largest_acknowledged && number <= *largest_acknowledged) {
    return refuse("Packet Number", "is acknowledged already");
  }
  const std::uint64_t unacknowledged =
      largest_acknowledged ? number.value - largest_acknowledged->value : number.value + 1;
  for (std::uint8_t size = 1; size <= kMaxPacketNumberSize; ++size) {
    // The window must be more than twice the range.
    if (unacknowledged < window_of(size) / 2) return size;
  }
  return refuse("Packet Number", "is too far ahead of the largest acknowledged");
}

std::uint32_t truncate_packet_number(PacketNumber number, std::size_t size) {
  return static_cast<std::uint32_t>(number.value % window_of(size));
}

PacketNumber recover_packet_number(std::uint32_t truncated, std::size_t size,
                                   std::optional<PacketNumber> largest_received) {
  // Nothing follows 2^62-1. The sample algorithm would go on to 2^62.
  const std::uint64_t expected =
      largest_received ? std::min(largest_received->value + 1, kMaxPacketNumber.value) : 0;
  const std::uint64_t window = window_of(size);
  const std::uint64_t candidate = (expected & ~(window - 1)) | truncated;
  if (candidate + window / 2 <= expected && candidate + window <= kMaxPacketNumber.value) {
    return {candidate + window};
  }
  if (candidate > expected + window / 2 && candidate >= window) return {candidate - window};
  return {candidate};
}

}  // namespace quicvet::wire
