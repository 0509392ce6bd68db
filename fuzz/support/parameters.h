// Facts about transport parameters (RFC 9000 section 18) that both cases and judges need.
#pragma once

#include "lib/wire/reader.h"

namespace quicvet {

// RFC 9000 section 18.1.
inline constexpr std::uint64_t kReservedParameter = 27;
constexpr bool is_reserved_parameter(std::uint64_t id) { return id % 31 == kReservedParameter; }

// RFC 9000 section 18.2.
constexpr bool takes_integer(std::uint64_t id) {
  return id == 0x01 || (id >= 0x03 && id <= 0x0b) || id == 0x0e;
}

// Nothing unless `value` is one whole integer.
inline std::optional<std::uint64_t> integer_of(Bytes value) {
  wire::Reader reader(value);
  const auto read = reader.varint();
  return read && reader.empty() ? std::optional(read->value) : std::nullopt;
}

}  // namespace quicvet
