#include "fuzz/support/text_file.h"

#include <algorithm>
#include <array>
#include <bit>

#include "props/rules/text.h"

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

bool is_character(char32_t c) { return c < 0xd800 || (c > 0xdfff && c <= 0x10ffff); }

// The first character that needs so many bytes of UTF-8.
constexpr std::array<char32_t, 5> kFirstOfSize{0, 0, 0x80, 0x800, 0x10000};

// A byte that starts no UTF-8 sequence is one of Windows-1252, which differs from Latin-1 in these.
constexpr std::u16string_view kWindows1252From0x80 =
    u"\u20ac\x81\u201a\u0192\u201e\u2026\u2020\u2021\u02c6\u2030\u0160\u2039\u0152\x8d\u017d\x8f"
    u"\x90\u2018\u2019\u201c\u201d\u2022\u2013\u2014\u02dc\u2122\u0161\u203a\u0153\x9d\u017e\u0178";

char32_t take_utf8(Bytes& rest) {
  const std::uint8_t lead = rest[0];
  rest = rest.subspan(1);
  if (lead < 0x80) return lead;
  const auto size = static_cast<std::size_t>(std::countl_one(lead));
  const auto continues = [](std::uint8_t byte) { return byte >> 6 == 2; };
  if (size >= 2 && size <= std::min<std::size_t>(4, 1 + rest.size()) &&
      std::ranges::all_of(rest.first(size - 1), continues)) {
    char32_t value = lead & (0x7fU >> size);
    for (const std::uint8_t byte : rest.first(size - 1)) value = (value << 6) | (byte & 0x3fU);
    if (value >= kFirstOfSize.at(size) && is_character(value)) {
      rest = rest.subspan(size - 1);
      return value;
    }
  }
  return lead < 0xa0 ? kWindows1252From0x80[lead - 0x80U] : lead;
}

char32_t take_character(Bytes& rest, Encoding encoding) {
  if (encoding.width == 1) return take_utf8(rest);
  const char32_t unit = encoding.unit(rest);
  rest = rest.subspan(encoding.width);
  const char32_t next = rest.size() < encoding.width ? 0 : encoding.unit(rest);
  if (unit >> 10 != 0x36 || next >> 10 != 0x37) return is_character(unit) ? unit : 0xfffd;
  rest = rest.subspan(encoding.width);  // A pair of surrogates.
  return 0x10000 + ((unit & 0x3ff) << 10) + (next & 0x3ff);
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

DecodedText decode_as(Encoding encoding, Bytes file) {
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

}  // namespace

std::string line_too_long(std::size_t number) {
  return text("line ", number, " is longer than the limit of ", kMaxLineSize >> 20, " MiB");
}

std::string to_utf8(Bytes file) {
  const Encoding encoding = encoding_of(file);
  std::string utf8;
  while (file.size() >= encoding.width) {
    const char32_t c = take_character(file, encoding);
    if (c == kByteOrderMark && utf8.empty()) continue;
    auto more = std::ranges::upper_bound(kFirstOfSize, c) - kFirstOfSize.begin() - 2;
    utf8 += static_cast<char>(more == 0 ? c : (0xff80U >> more) | (c >> (6 * more)));
    while (more-- > 0) utf8 += static_cast<char>(0x80 | ((c >> (6 * more)) & 0x3f));
  }
  return file.empty() ? utf8 : utf8 + "\xef\xbf\xbd";
}

DecodedText decode_leniently(Bytes file) { return decode_as(encoding_of(file), file); }

std::optional<DecodedText> take_lines(Stream& file, Bytes start_of_file) {
  const Encoding encoding = encoding_of(start_of_file);
  const Bytes piece = file.peek(kMaxLineSize);
  if (piece.size() < kMaxLineSize) return decode_as(encoding, file.take(piece.size()));
  for (const char32_t last : {U'\n', U'\r', U'\0'}) {
    for (std::size_t end = piece.size(); end > 0; end -= encoding.width) {
      if (encoding.unit(piece.subspan(end - encoding.width)) == last)
        return decode_as(encoding, file.take(end));
    }
  }
  return std::nullopt;
}

std::optional<Buffer> from_typed_hex(std::string_view digits) {
  std::string bare(digits.substr(digits.starts_with("0x") || digits.starts_with("0X") ? 2 : 0));
  std::erase(bare, ':');
  return from_hex(bare);
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(kSpace), text.size()));
  return text.substr(0, text.find_last_not_of(kSpace) + 1);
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
