// From IP packets to UDP datagrams. Checksums are not checked: with offloading, a capture made on
// the sender holds wrong ones.
#pragma once

#include <array>
#include <compare>
#include <deque>
#include <map>
#include <optional>
#include <string>

#include "fuzz/capture/files/link.h"

namespace quicvet::capture {

inline constexpr std::size_t kEthernetMtu = 1500;

struct Address {
  std::uint8_t ip_version = 0;  // 0 for a datagram that came without an IP header.
  std::array<std::uint8_t, 16> ip{};
  std::uint16_t port = 0;

  auto operator<=>(const Address&) const = default;
};

std::string to_text(const Address& address);

struct Path {
  Address source;
  Address destination;

  Path reversed() const { return {destination, source}; }
  auto operator<=>(const Path&) const = default;
};

struct Datagram {
  std::uint64_t frame = 0;
  Path path;
  Bytes payload;
  std::size_t size = 0;  // On the wire: more than the payload's if the snap length cut it.
  std::string_view unread_tunnel = {};  // The name of one whose port it goes to.

  bool cut() const { return size > payload.size(); }
};

class UdpReader {
 public:
  // Fragmented packets that are awaited at once, and for how many frames.
  static constexpr std::size_t kMaxPartialPackets = 256;
  static constexpr std::uint64_t kFragmentPatience = 16384;

  // The payload lasts as long as `ip_packet`, and at most until the next call.
  Unwrapped<Datagram> read(std::uint64_t frame, Bytes ip_packet);

  // What follows an IP header.
  struct IpPayload {
    Path path;
    std::uint8_t protocol = 0;
    Bytes content;
    std::size_t size = 0;  // On the wire.
    std::uint32_t id = 0;
    std::size_t offset = 0;
    bool more_fragments = false;
  };

 private:
  struct Partial {
    Path path;
    std::uint32_t id = 0;
    std::uint64_t first_frame = 0;
    std::uint8_t protocol = 0;
    Buffer content;
    std::map<std::size_t, std::size_t> pieces;  // Where each starts and ends.
    std::optional<std::size_t> size;
    std::size_t first_cut = SIZE_MAX;
  };

  Partial& partial_for(std::uint64_t frame, const IpPayload& fragment);
  Unwrapped<IpPayload> reassemble(std::uint64_t frame, IpPayload fragment);

  std::deque<Partial> partials_;  // Oldest first.
  Buffer reassembled_;
};

}  // namespace quicvet::capture
