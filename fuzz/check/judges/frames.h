// What the rules need to know of a packet's frames, at any encryption level (RFC 9000 section 19).
#pragma once

#include <optional>
#include <string>
#include <utility>

#include "fuzz/support/frames.h"

namespace quicvet::check {

struct Frames {
  AckRanges acknowledged;
  std::vector<std::pair<std::uint64_t, Buffer>> crypto;  // Offset and data.
  std::vector<Buffer> new_ids;
  Buffer new_token;
  bool elicits_ack = false;
  std::optional<std::uint64_t> close_code;

  bool acknowledges(std::uint64_t number) const { return holds_number(acknowledged, number); }
};

// Reads up to the first frame that is unknown or cut short.
Frames read_frames(Bytes payload);
// "ACK CRYPTO", each name once, and no PADDING beside others.
std::string names_of_frames(Bytes payload);

}  // namespace quicvet::check
