#include "fuzz/capture/dissect/batch.h"

#include <algorithm>

#include "fuzz/capture/files/udp.h"
#include "fuzz/capture/files/versions.h"
#include "lib/wire/packet.h"

namespace quicvet::capture {
namespace {

constexpr std::size_t kSmallestPacket = 1 + wire::kMinProtectedSize;
constexpr std::size_t kLargestSegment = 9000;  // A jumbo frame.

bool starts_long_packet(Bytes rest) {
  if (rest.size() < kSmallestPacket || !wire::is_long_header(rest[0])) return false;
  const Version version{number_at(rest, 1, 4)};
  return is_scone(version) || (find_version(version, readable_versions()) != nullptr &&
                               wire::parse_packet(rest, {.versions = readable_versions()}));
}

}  // namespace

std::size_t likely_packet_size(Bytes payload, std::size_t offset,
                               std::optional<std::size_t> id_size, std::size_t previous) {
  const Bytes rest = payload.subspan(offset);
  if (rest.size() < 2 * kSmallestPacket) return rest.size();
  // Ciphertext repeats three given bytes too often, unless the size shows that this is a batch.
  const bool is_oversized = payload.size() > kEthernetMtu;
  const std::size_t telling = is_oversized ? 3 : 4;
  const Bytes id = rest.subspan(1, std::min(id_size.value_or(telling), kMaxConnectionIdSize));
  const auto starts_alike = [&](std::size_t at) {
    return !id.empty() && at + kSmallestPacket <= rest.size() && rest[at + 1] == id[0] &&
           !wire::is_long_header(rest[at]) && same_bytes(rest.subspan(at + 1, id.size()), id);
  };
  if (previous > 0 && starts_alike(previous)) return previous;

  const bool may_meet_long_header = offset > 0 || is_oversized;
  for (std::size_t size = kSmallestPacket; size + kSmallestPacket <= rest.size(); ++size) {
    if (!may_meet_long_header) {
      if (id.empty()) break;
      const void* const next = std::memchr(&rest[size + 1], id[0], rest.size() - size - 1);
      if (next == nullptr) break;
      size = static_cast<std::size_t>(static_cast<const std::uint8_t*>(next) - rest.data()) - 1;
    } else if (starts_long_packet(rest.subspan(size))) {
      return size;
    }
    // All segments but the last have one size, which makes up for a short ID.
    std::size_t matched = 0;
    for (std::size_t at = size; matched < telling && starts_alike(at); at += offset + size)
      matched += id.size();
    if (matched >= telling) return size;
  }
  return rest.size();
}

std::vector<std::size_t> possible_packet_sizes(Bytes batch, bool has_fixed_bits) {
  const unsigned mask = wire::kHeaderFormBit | (has_fixed_bits ? wire::kFixedBit : 0U);
  std::vector<std::size_t> sizes;
  for (std::size_t size = kSmallestPacket;
       size <= kLargestSegment && size + kSmallestPacket <= batch.size(); ++size) {
    if ((batch[size] & mask) == (wire::kFixedBit & mask)) sizes.push_back(size);
  }
  // Those first at whose every multiple a short header starts.
  std::stable_partition(sizes.begin(), sizes.end(), [&](std::size_t size) {
    std::size_t at = size;
    while (at < batch.size() && (batch[at] & mask) == (wire::kFixedBit & mask)) at += size;
    return at >= batch.size();
  });
  return sizes;
}

std::size_t filler_size(Bytes rest) {
  const auto run = static_cast<std::size_t>(
      std::ranges::find_if(rest, [&](std::uint8_t byte) { return byte != rest[0]; }) -
      rest.begin());
  // A packet can start with a few equal bytes, but its ciphertext has no long run.
  const bool is_filler = run == rest.size() || run > kMaxConnectionIdSize + kSmallestPacket ||
                         (!wire::is_long_header(rest[0]) && starts_long_packet(rest.subspan(run)));
  return is_filler ? run : 0;
}

}  // namespace quicvet::capture
