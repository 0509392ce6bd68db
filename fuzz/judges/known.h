// What is known of a connection when one of its packets is judged.
#pragma once

#include "lib/wire/transport_parameters.h"
#include "lib/wire/version_table.h"

namespace quicvet::judges {

inline constexpr std::uint64_t kGreaseQuicBitParameter = 0x2ab2;  // RFC 9287.

// The transport parameters in an end's ClientHello or EncryptedExtensions.
struct Announced {
  // Nothing if it cannot be told.
  std::optional<bool> has(std::uint64_t id) const;
  std::optional<Bytes> find(std::uint64_t id) const;

  Buffer list = {};  // Empty while it is unknown.
  // With Encrypted ClientHello, the inner hello may have parameters that this one lacks.
  bool is_outer = false;
};
Announced announced_in(Bytes extensions, const VersionSpec& spec);

// Whether header protection leaves out the reserved bits of the sender's short headers.
bool sends_loss_bits(const Announced& sender, const Announced& receiver);

// The defaults stand for what is not known, and blame nobody.
struct Known {
  bool may_grease = true;  // The sender may clear the fixed bit.
  bool may_have_loss_bits = true;
  bool may_send_datagrams = true;
  // A frame type below this may belong to an extension.
  std::uint64_t extension_types_below = ~std::uint64_t{0};
  bool has_empty_id = false;
  bool reuses_number = false;  // Another packet under the same secret had the packet's number.
};
// What the two hellos say about a packet of `type`.
Known known_from(Role sender, PacketType type, const Announced& own, const Announced& receiver);

}  // namespace quicvet::judges
