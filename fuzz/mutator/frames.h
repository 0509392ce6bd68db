// The payload of a packet, as a list of frames of any type (RFC 9000 section 19).
#pragma once

#include "fuzz/mutator/lists.h"
#include "lib/wire/frames.h"

namespace quicvet::mutator {

// By layout alone: a frame that its packet may not carry, or with a bad value, is a frame too.
// A run of PADDING is one item.
Items split_frames(Bytes payload);

bool is_padding(Bytes frame);
std::optional<wire::CryptoFrame> as_crypto_frame(Bytes frame);

// Adds `count` PADDING frames where they change the meaning of no other frame.
Bytes padded(Bytes payload, std::size_t count, Generator& gen);

Bytes mutate_frames(Bytes payload, PacketType packet_type, Generator& gen);

// The same data in several CRYPTO frames: shuffled, overlapping, among PING and PADDING.
Bytes fragmented(const wire::CryptoFrame& whole, Generator& gen);

}  // namespace quicvet::mutator
