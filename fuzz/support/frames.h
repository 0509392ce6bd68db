// Steps over the frames of any opened packet (RFC 9000 section 19), for the little that an observer
// needs of them. The library parses only those of Initial and Handshake packets.
#pragma once

#include <optional>
#include <string_view>

#include "lib/wire/reader.h"

namespace quicvet {

struct WalkedFrame {
  std::string_view name;
  std::optional<Bytes> new_connection_id;
  std::optional<std::uint64_t> largest_acknowledged;
  std::optional<std::uint64_t> transport_error;  // Of a CONNECTION_CLOSE.
};

// Takes one frame, or a run of PADDING. Takes and returns nothing at the end, and at a frame that
// is malformed or of an unknown type: frames have no length to skip them by.
std::optional<WalkedFrame> take_frame(wire::Reader& payload);

}  // namespace quicvet
