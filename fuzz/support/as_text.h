// The same memory, seen as characters or as bytes.
#pragma once

#include <string_view>

#include "lib/wire/bytes.h"

namespace quicvet {

inline Bytes as_bytes(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}
inline std::string_view as_text(Bytes bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

}  // namespace quicvet
