// The Initial packets of one sender (RFC 9001 section 5.2, RFC 9369 section 4.1).
#pragma once

#include "props/model/packet.h"
#include "props/model/protection.h"

namespace quicvet::model {

struct Initials {
  bool of_client = true;
  std::optional<Octets> key_dcid;  // If unset, that of the first packet that opens.
  std::optional<std::uint64_t> largest;

  const Keys& keys_for(const Packet& initial) const;
  std::optional<Unprotected> open(const Packet& initial);
};

// An Initial in plaintext form has no header protection, and its last 16 bytes stand for the tag.
// Every Initial that does not open is taken to be in that form, and sealed.
Octets with_initials_sealed(View datagram, Initials& sender);
// The reverse, for those that open.
Octets with_initials_opened(View datagram, Initials& sender);
// The payload of a packet in plaintext form.
View plaintext_payload(const Packet& packet);

enum class Conversion : std::uint8_t { done, incompatible, dropped };

// Seals every Initial of `datagram` again in another version (RFC 9368 section 2.3).
Conversion convert(Octets& datagram, const Version& to, Initials& sender);

}  // namespace quicvet::model
