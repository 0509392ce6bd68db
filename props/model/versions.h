// The constants of each version, as its own text gives them.
#pragma once

#include <array>
#include <string_view>

#include "props/model/cursor.h"

namespace quicvet::model {

enum class Kind : std::uint8_t {
  initial,
  zero_rtt,
  handshake,
  retry,
  negotiation,
  one_rtt,
  unknown
};

// Those that have a packet number. Fuzz inputs name one by its place here.
inline constexpr std::array kNumberedKinds{Kind::initial, Kind::zero_rtt, Kind::handshake,
                                           Kind::one_rtt};

struct Version {
  std::uint32_t number;
  std::string_view name;
  std::array<Kind, 4> kind_by_type_bits;
  std::string_view salt;  // This and the two of the Retry are in hex.
  std::string_view key_label, iv_label, hp_label, ku_label;
  std::string_view retry_key, retry_nonce;
  std::uint16_t parameters_extension;
  std::array<std::uint32_t, 4> converts_to;  // Zeros fill it up.
  bool requires_information = false;         // RFC 9369 section 4.
  bool has_draft29_limits = false;           // Or else those of RFC 9001 section 6.6.

  std::uint8_t type_bits(Kind kind) const;
  std::size_t place() const;  // In versions().
};

// Fuzz inputs name a version by its place here: only append.
std::span<const Version> versions();
// Null for any other number.
const Version* version_numbered(std::uint64_t number);

// Whether a first flight in `from` can be converted to `to` (RFC 9368 section 2.2).
bool compatible(const Version& from, const Version& to);

}  // namespace quicvet::model
