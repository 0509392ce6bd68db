// The judges of a protected packet: its header, its frames, its version and its keys.
#pragma once

#include "fuzz/judges/demand.h"
#include "fuzz/judges/known.h"
#include "lib/wire/datagram.h"

namespace quicvet::judges {

// These bind a receiver, whose reaction each subject observes in its own way.
extern const Rule kInvalidInitialDropped;
extern const Rule kOtherVersionDropped;
extern const Rule kSourceIdChecked;
extern const Rule kUpdateFollowed;
extern const Rule kOldKeysRefused;

struct Packet {
  Role sender;
  PacketType type;
  Bytes payload;
  Version version = {};                       // Zero if it is not known.
  std::uint8_t first_byte = wire::kFixedBit;  // As on the wire.
  std::uint8_t reserved_bits = 0;
  std::size_t datagram_size = wire::kMinInitialDatagramSize;
};

// The flaws of its header, and then those of its frames.
std::vector<Judged> judge_sent(const Packet& packet, const Known& known);
// What its receiver must do, if the packet is the sender's next on a sound connection.
Demand owed_for(const Packet& packet, const Known& known);

Verdict judge_datagram_start(Role sender, bool starts_with_packet);
// `dcid` is the one that a client made up.
Verdict judge_first_id(Bytes dcid);
// `first` is the Source Connection ID of the sender's hello, and `now` that of a later packet.
Judged judge_source_id(Role sender, Bytes first, Bytes now);
// Of a Handshake packet, or of a server's Initial with CRYPTO data. `offered` are the client's
// versions, or none if they are not known.
Judged judge_version(const Packet& packet, std::optional<Version> negotiated,
                     std::span<const Version> offered = {});

// Of the highest number under older 1-RTT keys, and the lowest under newer ones.
Judged judge_key_order(Role sender, std::uint64_t older, std::uint64_t newer);
// `has_waited` is whether a packet of the keys that `sender` left had been acknowledged.
Verdict judge_key_update(Role sender, bool after_peer_update, bool has_waited);

}  // namespace quicvet::judges
