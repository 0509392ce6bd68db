#include "props/model/packet_number.h"

#include <cstdlib>

namespace quicvet::model {

std::uint64_t decode_packet_number(std::uint64_t truncated, std::size_t size,
                                   std::optional<std::uint64_t> largest_received) {
  const std::int64_t expected =
      largest_received ? static_cast<std::int64_t>(*largest_received) + 1 : 0;
  const std::int64_t window = std::int64_t{1} << (8 * size);
  std::int64_t closest = -1;
  for (std::int64_t step = -1; step <= 1; ++step) {
    const std::int64_t candidate =
        (expected / window + step) * window + static_cast<std::int64_t>(truncated);
    if (candidate < 0 || candidate > static_cast<std::int64_t>(kLargestVarint)) continue;
    if (closest < 0 || std::abs(candidate - expected) <= std::abs(closest - expected)) {
      closest = candidate;
    }
  }
  return static_cast<std::uint64_t>(closest);
}

Fit packet_number_fit(std::uint64_t unacknowledged, std::size_t size) {
  const std::uint64_t range = std::uint64_t{1} << (8 * size);
  if (range == 2 * unacknowledged) return Fit::borderline;
  return range > 2 * unacknowledged ? Fit::enough : Fit::too_few;
}

}  // namespace quicvet::model
