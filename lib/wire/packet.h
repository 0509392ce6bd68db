// One packet as it arrives, still protected (RFC 9000 section 17).
#pragma once

#include "invariants.h"
#include "packet_number.h"
#include "version_table.h"

namespace quicvet::wire {

inline constexpr std::size_t kTagSize = 16;     // Of every AEAD, and of a Retry.
inline constexpr std::size_t kSampleSize = 16;  // RFC 9001 section 5.4.2.
inline constexpr std::size_t kMinProtectedSize = kMaxPacketNumberSize + kSampleSize;

struct ParseOptions {
  std::size_t short_dcid_size = 0;  // A short header does not say how long its ID is.
  bool require_fixed_bit = false;   // True unless the receiver allowed greasing (RFC 9287).
  VersionTable versions = known_versions();
};

struct Packet {
  PacketType type = PacketType::unknown;
  std::uint8_t first_byte = 0;
  std::uint8_t token_length_width = 0;  // How the two varints were written; 0 for the shortest.
  std::uint8_t length_width = 0;
  Version version;                    // 0 in a 1-RTT packet.
  const VersionSpec* spec = nullptr;  // Null for 1-RTT, VN and unknown versions.
  ConnectionId dcid;
  ConnectionId scid;
  Bytes token;  // Of an Initial or a Retry.
  // What ends the packet: the protected packet number and payload, a Retry's tag, a VN packet's
  // list, or the data of an unknown version.
  Bytes body;
  Bytes bytes;  // All of the packet. Writing ignores it.

  std::size_t body_offset() const { return bytes.size() - body.size(); }
};

constexpr bool is_protected(PacketType type) {
  return type == PacketType::initial || type == PacketType::zero_rtt ||
         type == PacketType::handshake || type == PacketType::one_rtt;
}

// The packet that `datagram` starts with. Drops one that is cut short, has an ID that is too long
// for its version, lacks a required fixed bit, or is too short for a header protection sample.
Result<Packet> parse_packet(Bytes datagram, const ParseOptions& options = {});

// Header form, fixed bit and type bits of a long header; `type` is one of the first four.
std::uint8_t long_first_byte(const VersionSpec& spec, PacketType type);

// Writes what stands before a body of `body_size` bytes. The writer fails on an ID that is too long
// for the version, or a token in a packet that has no such field.
void write_before_body(Writer& writer, const Packet& packet, std::size_t body_size);
void write(Writer& writer, const Packet& packet);

}  // namespace quicvet::wire
