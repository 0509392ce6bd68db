// RFC 9000 section 17.1, from its words and not from the pseudocode of its appendix.
#pragma once

#include <optional>

#include "props/model/cursor.h"

namespace quicvet::model {

// Of the numbers that end in `truncated`, the one closest to the next expected; of two, the higher.
std::uint64_t decode_packet_number(std::uint64_t truncated, std::size_t size,
                                   std::optional<std::uint64_t> largest_received);

// How `size` bytes serve a sender with this many unacknowledged numbers. At exactly twice the
// range, section 17.1 asks for another byte and appendix A.2 does not.
enum class Fit : std::uint8_t { too_few, borderline, enough };
Fit packet_number_fit(std::uint64_t unacknowledged, std::size_t size);

}  // namespace quicvet::model
