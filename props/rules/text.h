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

// Internal: an argument of text(), without its type. Each message of the project has its own list
// of types, and code for each list would be a fifth of what is compiled.
class TextPart {
 public:
  TextPart(const char* words)
      : TextPart(words,
                 [](const void* value) -> std::string { return static_cast<const char*>(value); }) {
  }
  template <typename T>
  TextPart(const T& part)
      : TextPart(&part, [](const void* value) -> std::string {
          return to_text(*static_cast<const T*>(value));
        }) {}

  static std::string joined(std::initializer_list<TextPart> parts);

 private:
  TextPart(const void* value, std::string (*words)(const void*)) : value_(value), words_(words) {}

  const void* value_;
  std::string (*words_)(const void*);
};

// The parts, one after another. A type joins in with a to_text() in its own namespace.
template <typename... Parts>
std::string text(const Parts&... parts) {
  return TextPart::joined({TextPart(parts)...});
}

// "an Initial packet"
inline std::string a_packet(PacketType type) {
  return text(type == PacketType::initial ? "an " : "a ", type, " packet");
}

}  // namespace quicvet
