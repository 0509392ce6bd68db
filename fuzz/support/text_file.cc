#include "fuzz/support/text_file.h"

#include <algorithm>
#include <array>
#include <bit>

namespace quicvet {
namespace {

constexpr char32_t kByteOrderMark = 0xfeff;

struct Encoding {
  std::size_t width;
  bool little;

  char32_t unit(Bytes bytes) const {
    char32_t value = 0;
    for (std::size_t i = 0; i < width; ++i)
      value = (value << 8) | bytes[little ? width - 1 - i : i];
    return value;
  }
};

// A wide encoding shows in its mark, or in the zeros around its first characters.
Encoding encoding_of(Bytes file) {
  constexpr std::array<Encoding, 4> kWide{{{4, true}, {4, false}, {2, true}, {2, false}}};
  const auto is_ascii = [](char32_t unit) { return unit > 0 && unit < 0x80; };
  for (const Encoding& encoding : kWide) {
    if (file.size() < encoding.width) continue;
    if (encoding.unit(file) == kByteOrderMark) return encoding;
    if (file.size() >= 2 * encoding.width && is_ascii(encoding.unit(file)) &&
        is_ascii(encoding.unit(file.subspan(encoding.width)))) {
      return encoding;
    }
  }
  return {1, false};
}

// A byte that starts no UTF-8 sequence stands for itself, as in Latin-1.
char32_t take_utf8(Bytes& rest) {
  const std::uint8_t lead = rest[0];
  auto size = static_cast<std::size_t>(std::countl_one(lead));
  const auto continues = [](std::uint8_t byte) { return byte >> 6 == 2; };
  char32_t value = lead;
  if (size >= 2 && size <= std::min<std::size_t>(4, rest.size()) &&
      std::ranges::all_of(rest.subspan(1, size - 1), continues)) {
    value = lead & (0x7fU >> size);
    for (const std::uint8_t byte : rest.subspan(1, size - 1)) value = (value << 6) | (byte & 0x3fU);
  } else {
    size = 1;
  }
  rest = rest.subspan(size);
  return value;
}

char32_t take_character(Bytes& rest, Encoding encoding) {
  if (encoding.width == 1) return take_utf8(rest);
  const char32_t unit = encoding.unit(rest);
  rest = rest.subspan(encoding.width);
  return unit;
}

// What follows the escape character in a log that was copied from a terminal: "[1;32m".
bool skip_colour_code(Bytes& rest, Encoding encoding) {
  Bytes ahead = rest;
  const auto next = [&] {
    return ahead.size() < encoding.width ? 0 : take_character(ahead, encoding);
  };
  if (next() != '[') return false;
  char32_t c = next();
  while ((c >= '0' && c <= '9') || c == ';') c = next();
  if (c != 'm' && c != 'K') return false;
  rest = ahead;
  return true;
}

bool is_space(char32_t c) {
  return c == '\t' || c == '\v' || c == 0xa0 || (c >= 0x2000 && c <= 0x200a) || c == 0x202f ||
         c == 0x3000;
}

bool is_invisible(char32_t c) {
  return c == kByteOrderMark || c == 0xad || (c >= 0x200b && c <= 0x200f) || c == 0x2060;
}

}  // namespace

DecodedText decode_leniently(Bytes file) {
  const Encoding encoding = encoding_of(file);
  std::string decoded;
  std::size_t foreign = 0;
  bool has_controls = false;
  char32_t previous = 0;
  while (file.size() >= encoding.width) {
    const char32_t c = take_character(file, encoding);
    // DOS ends a file with Ctrl-Z, and a program that was killed can leave zeros.
    const auto is_zero = [](std::uint8_t byte) { return byte == 0; };
    if ((c == 0x1a || c == 0) && !decoded.empty() && c != previous &&
        std::ranges::all_of(file, is_zero))
      break;
    if (c == '\r' || c == '\n' || c == '\f') {
      if (c != '\n' || previous != '\r') decoded += '\n';
    } else if (is_space(c)) {
      decoded += ' ';
    } else if (c == 0x1b && skip_colour_code(file, encoding)) {
      continue;
    } else if (c < 0x20 || c == 0x7f) {
      has_controls = true;
    } else if (c < 0x80) {
      decoded += static_cast<char>(c);
    } else if (!is_invisible(c)) {
      decoded += '?';
      ++foreign;
    }
    previous = c;
  }
  // Half of all random bytes are not ASCII; a comment in another script is a far smaller share.
  const bool is_text = !has_controls && 3 * foreign <= decoded.size();
  return {std::move(decoded), is_text};
}

std::optional<std::string> decode_text(Bytes file) {
  DecodedText decoded = decode_leniently(file);
  if (!decoded.is_text) return std::nullopt;
  return std::move(decoded.text);
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators,
                                    bool keep_empty) {
  std::vector<std::string_view> pieces;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find_first_of(separators), text.size());
    if (end > 0 || keep_empty) pieces.push_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return pieces;
}

}  // namespace quicvet
