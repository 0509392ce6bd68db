// Rules for sealing and opening one packet.
#pragma once

#include "lib/crypto/protection.h"
#include "props/model/packet.h"
#include "props/rules/crypto/keys.h"

namespace quicvet::rules {

// A logical packet, and what its two ends know.
struct PacketCase {
  model::Header header;  // Its version also gives a 1-RTT packet its labels.
  Bytes payload;
  Role sender = Role::client;
  std::uint16_t suite = model::kSuites[0];  // These two are not for an Initial.
  Bytes secret;
  std::optional<std::uint64_t> largest_received;
  Bytes trailer;  // Follows it in its datagram, if it has a long header.

  KeySource key_source() const;
  wire::PlainHeader plain_header() const;
  // Whether its IDs are short enough and its payload long enough.
  bool can_be_sealed() const;
  // These two by the model, and only if it can be sealed.
  Buffer sealed() const;
  bool number_is_recovered() const;
};

// What all its rules need, made once: keys are most of their cost. `packet` must outlive it.
struct KeyedPacket {
  KeyedPacket(const PacketCase& its_packet);

  const PacketCase& packet;
  crypto::KeyMaterial material;  // These two are the library's.
  mutable crypto::PacketKeys keys;
  Buffer header;  // These two are the model's, if it can be sealed.
  Buffer sealed;
};

// It seals to the model's bytes and opens to what was sealed, or cannot be sealed and is refused.
Verdict seals_and_opens(const KeyedPacket& keyed);

// The rest take a packet that can be sealed.

// With this bit changed (modulo their number) it is dropped, no plaintext shows, and the keys
// still open the real packet.
Verdict changed_bit_is_rejected(const KeyedPacket& keyed, std::size_t bit);

// It is sealed after other bytes as it is alone; sealing and opening refuse `missing` + 1 bytes
// (modulo its size) too little room.
Verdict room_is_respected(const KeyedPacket& keyed, std::size_t missing);

// In the other version it has the same size, layout and content, and neither's keys open both.
Verdict equivalent_in(const KeyedPacket& keyed, const model::Version& other);

// Internal: `seen` is what the model opened.
Verdict opened_alike(const Rule& rule, const model::Unprotected& expected,
                     const crypto::OpenedPacket& seen);

}  // namespace quicvet::rules
