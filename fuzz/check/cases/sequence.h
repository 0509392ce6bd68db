// Cases for a server that are played one after another, in the layout of docs/reference/inputs.md.
#pragma once

#include "fuzz/check/cases/encoding.h"

namespace quicvet::check {

struct NumberedCase {
  std::size_t target = 0;  // Its place among the targets of a running server.
  Buffer input;
};

Buffer encode_sequence(std::span<const NumberedCase> cases);
// Returns nothing if a case is cut short, or its target's number is `targets` or above.
std::optional<std::vector<NumberedCase>> decode_sequence(Bytes input, std::size_t targets);

}  // namespace quicvet::check
