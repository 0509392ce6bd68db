// Text as people save it: UTF-8, UTF-16 or UTF-32 in either byte order, with a mark or without,
// or Windows-1252.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fuzz/support/stream.h"

namespace quicvet {

// Above a key log's longest line, an ECH_CONFIG, and the largest datagram as a C array.
inline constexpr std::size_t kMaxLineSize = std::size_t{1} << 20;
// The sentence that refuses such a line.
std::string line_too_long(std::size_t number);

// Keeps every character but a leading mark. One that is damaged becomes U+FFFD.
std::string to_utf8(Bytes file);

// As printable ASCII. Every kind of line end becomes \n and every kind of space ' ', invisible
// marks and colours go, and any other character becomes '?'. Nothing for a file that is not text.
std::optional<std::string> decode_text(Bytes file);

struct DecodedText {
  std::string text;
  bool is_text;
};

// The same for any file, without its control characters.
DecodedText decode_leniently(Bytes file);

// The same for a file of any size: takes some whole lines, up to kMaxLineSize bytes of the file.
// Nothing at a line that is longer.
std::optional<DecodedText> take_lines(Stream& file, Bytes start_of_file);

// Hex as people type an ID or a secret: also after 0x, and with colons between the bytes.
std::optional<Buffer> from_typed_hex(std::string_view digits);

// `text` without white space at either end.
std::string_view trimmed(std::string_view text);

// The pieces between any of `separators`. Empty ones are kept only if asked for.
std::vector<std::string_view> split(std::string_view text, std::string_view separators,
                                    bool keep_empty = false);

inline std::vector<std::string_view> lines_of(std::string_view text) {
  return split(text, "\n", true);
}

}  // namespace quicvet
