// Bytes written in hex, as people paste them from Wireshark, a log, source code or an RFC.
#pragma once

#include <string_view>

#include "fuzz/support/stream.h"

namespace quicvet::capture {

inline constexpr std::size_t kMaxHexFileSize = std::size_t{16} << 20;

// `text` comes from decode_text(). There are several results where a dump starts again at offset
// 0, or where each line is a datagram. A failure names the line and the word.
Parsed<std::vector<Buffer>> parse_hex_text(std::string_view text);

}  // namespace quicvet::capture
