// Text as people save it. Key logs and hex files both come through here.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/wire/bytes.h"

namespace quicvet {

// UTF-8, UTF-16 or UTF-32 in either byte order, or a legacy code page, as printable ASCII. Every
// kind of line end becomes \n and every kind of space ' ', invisible marks and colours go, and any
// other character becomes '?'. Returns nothing for a file that is not text.
std::optional<std::string> decode_text(Bytes file);

struct DecodedText {
  std::string text;
  bool is_text;
};

// The same for any file, without its control characters.
DecodedText decode_leniently(Bytes file);

// The pieces between any of `separators`. Empty ones are kept only if asked for.
std::vector<std::string_view> split(std::string_view text, std::string_view separators,
                                    bool keep_empty = false);

inline std::vector<std::string_view> lines_of(std::string_view text) {
  return split(text, "\n", true);
}

}  // namespace quicvet
