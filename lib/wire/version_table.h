// Everything in which the versions differ. A new QUIC version is a new row in version_table.cc.
#pragma once

#include <array>
#include <string_view>

#include "version.h"

namespace quicvet {

// The first four are the long-header types, in the order of VersionSpec::type_bits.
enum class PacketType : std::uint8_t {
  initial,
  zero_rtt,
  handshake,
  retry,
  version_negotiation,
  one_rtt,
  unknown,  // A long header of a version that is not in the table.
};

// Which text sets the AEAD usage limits.
enum class LimitSource : std::uint8_t { rfc9001, draft29 };

struct VersionSpec {
  Version number;
  std::string_view name;
  std::array<std::uint8_t, 4> type_bits;  // Initial, 0-RTT, Handshake, Retry.
  std::array<std::uint8_t, 20> initial_salt;
  std::string_view label_prefix;  // Stands before " key", " iv", " hp" and " ku"; 32 bytes at most.
  std::array<std::uint8_t, 16> retry_key;
  std::array<std::uint8_t, 12> retry_nonce;
  std::uint16_t transport_parameters_extension;
  LimitSource limits;
  bool requires_version_information;
  std::span<const Version> compatible_with;  // Those that its first flight can be converted to.
};

using VersionTable = std::span<const VersionSpec>;

// v1, v2, draft-29 and the v2 draft, in that order. Later releases only append.
VersionTable known_versions();

// Null for a version that the table lacks.
const VersionSpec* find_version(Version version, VersionTable table = known_versions());

}  // namespace quicvet
