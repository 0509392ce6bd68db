// Writes text in the forms that people paste and save.
#pragma once

#include <string>

#include "lib/wire/bytes.h"

namespace quicvet::capture {

enum class HexForm : std::uint8_t { stream, rfc, colons, c_array, escapes, wireshark, xxd, log };
inline constexpr unsigned kHexForms = 8;
std::string write_hex(Bytes bytes, HexForm form);

// ASCII as Windows saves it: UTF-16 with a byte-order mark and CRLF.
Buffer as_utf16(std::string_view text, bool big_endian = false);

}  // namespace quicvet::capture
