// Rules for varints and packet numbers.
#pragma once

#include "props/rules/rule.h"

namespace quicvet::rules {

// Any value and width: it is written as in the model and read back, or refused.
Verdict varint_agrees(std::uint64_t value, std::uint8_t width);

// In these three, numbers are at most 2^62-1 and `size` is 1 to 4.
Verdict packet_number_decodes(std::uint64_t number, std::size_t size,
                              std::optional<std::uint64_t> largest_received);
Verdict packet_number_size_suffices(std::uint64_t number,
                                    std::optional<std::uint64_t> largest_acknowledged);
// The two above, with the peer's largest number at each edge of the window around `number`.
Verdict packet_number_window_agrees(std::uint64_t number, std::size_t size);

}  // namespace quicvet::rules
