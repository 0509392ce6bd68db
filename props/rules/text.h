// Words for failure messages. A fuzz target links no formatting library.
#pragma once

#include <concepts>
#include <optional>
#include <string>
#include <string_view>

#include "lib/wire/connection_id.h"
#include "lib/wire/error.h"
#include "lib/wire/packet_number.h"
#include "lib/wire/version_table.h"

namespace quicvet {

std::string to_hex(Bytes bytes);
// Nothing unless `digits` is an even number of hex digits.
std::optional<Buffer> from_hex(std::string_view digits);
// "0x" and at least `digits` hex digits.
std::string hex_number(std::uint64_t value, std::size_t digits = 2);

inline std::string to_text(std::string_view words) { return std::string(words); }
inline std::string to_text(const char* words) { return words; }
inline std::string to_text(const std::string& words) { return words; }
std::string to_text(Bytes bytes);
std::string to_text(const Buffer& bytes);
std::string to_text(Role role);
std::string to_text(ErrorCode code);
std::string to_text(const Error& error);
std::string to_text(ConnectionId id);
std::string to_text(PacketNumber number);
std::string to_text(PacketType type);
// The name of a known version, else the number.
std::string to_text(Version version);
std::string to_text(const std::vector<Version>& versions);

template <std::integral Number>
std::string to_text(Number number) {
  if constexpr (std::same_as<Number, bool>) return number ? "yes" : "no";
  return std::to_string(number);
}

template <typename T>
std::string to_text(const std::optional<T>& value) {
  return value ? to_text(*value) : "none";
}

// The parts, one after another. A type joins in with a to_text() in its own namespace.
template <typename... Parts>
std::string text(const Parts&... parts) {
  std::string joined;
  ((joined += to_text(parts)), ...);
  return joined;
}

}  // namespace quicvet
