// With segmentation offload (GSO, GRO), a capture shows a run of datagrams as one. These find where
// the next may start, from the bytes alone.
#pragma once

#include <optional>

#include "lib/wire/bytes.h"

namespace quicvet::capture {

// The size of the 1-RTT packet at `offset`, by where its ID, or a long header, comes again.
// `previous` is the size of the packet before it, if that was a 1-RTT one.
std::size_t likely_packet_size(Bytes payload, std::size_t offset,
                               std::optional<std::size_t> id_size, std::size_t previous);

// The sizes that the first packet of `batch` may have whatever its ID, for its tag to decide.
std::vector<std::size_t> possible_packet_sizes(Bytes batch, bool has_fixed_bits);

// The size of the run of one byte with which a sender filled its datagram, or 0.
std::size_t filler_size(Bytes rest);

}  // namespace quicvet::capture
