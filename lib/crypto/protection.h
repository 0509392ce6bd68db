// Sealing and opening whole packets (RFC 9001 sections 5.3 and 5.4). Nothing here allocates.
#pragma once

#include "../wire/plain_header.h"
#include "ciphers.h"

namespace quicvet::crypto {

// The keys of one sender at one encryption level.
struct PacketKeys {
  explicit PacketKeys(const KeyMaterial& keys) : aead(keys), header(keys) {}
  // Cheaper than a new object.
  void rekey(const KeyMaterial& keys) {
    aead.rekey(keys);
    header.rekey(keys);
  }

  Aead aead;
  HeaderMask header;
};

// The header's IDs and token are views of the packet; the other two are views of the scratch space.
struct OpenedPacket {
  wire::PlainHeader header;
  Bytes header_bytes;
  Bytes payload;
};

// Appends the protected packet and gives a view of it. Refuses what write_header() does, a payload
// below min_payload_size(), and a packet too large for the writer or for a datagram.
Result<Bytes> seal(PacketKeys& keys, const wire::PlainHeader& header, Bytes payload,
                   wire::Writer& writer);

// Removes both protections. `scratch` must be as large as the packet, which stays as it was. Drops
// a packet that does not authenticate, and then `scratch` holds no plaintext.
Result<OpenedPacket> decrypt(PacketKeys& keys, const wire::Packet& packet,
                             std::optional<PacketNumber> largest_received, MutableBytes scratch);

// Closes with PROTOCOL_VIOLATION if an authentic packet has reserved bits set (RFC 9000 sections
// 17.2 and 17.3.1) or no frames (section 12.4).
Result<> check_authentic(const OpenedPacket& packet);

// What an endpoint does: decrypt(), then check_authentic().
Result<OpenedPacket> open(PacketKeys& keys, const wire::Packet& packet,
                          std::optional<PacketNumber> largest_received, MutableBytes scratch);

// The two halves of decrypt(), for a caller that picks the AEAD by the header. What the first gives
// is not authenticated, and has no payload.
Result<OpenedPacket> unmask_header(HeaderMask& mask, const wire::Packet& packet,
                                   std::optional<PacketNumber> largest_received,
                                   MutableBytes scratch);
Result<OpenedPacket> decrypt_payload(Aead& aead, const wire::Packet& packet, OpenedPacket unmasked,
                                     MutableBytes scratch);

}  // namespace quicvet::crypto
