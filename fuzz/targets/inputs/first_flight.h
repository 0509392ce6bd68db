// The input of the first_flight target. docs/reference/inputs.md gives its layouts.
#pragma once

#include <optional>

#include "lib/wire/bytes.h"

namespace quicvet::fuzz {

struct Fragment {
  std::uint64_t offset = 0;
  Buffer data;
};

struct FirstFlightInput {
  std::vector<Buffer> datagrams;  // As on the wire.
  // If the input cut up a stream itself: the pieces, and a cap to try them against.
  std::vector<Fragment> fragments;
  std::size_t capacity = 0;
};

// An input for a client's datagrams, in the order sent and with no Retry between them. It holds
// their Initials as plaintext, which mutates well.
Buffer encode_first_flight(std::span<const Buffer> datagrams);
// Nothing for a layout that is reserved.
std::optional<FirstFlightInput> decode_first_flight(Bytes input);

}  // namespace quicvet::fuzz
