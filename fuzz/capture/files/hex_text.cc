#include "fuzz/capture/files/hex_text.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <utility>

#include "fuzz/support/text_file.h"
#include "props/rules/text.h"

namespace quicvet::capture {
namespace {

constexpr auto kNowhere = std::string_view::npos;
constexpr std::size_t kMaxDumpRow = 64;
// No one wraps hex this wide, and a client's first datagram has at least this many bytes.
constexpr std::size_t kDatagramLine = 1200;

struct HexLine {
  std::size_t number;
  std::string_view words;
};

bool is_hex_digit(char c) { return std::isxdigit(static_cast<unsigned char>(c)) != 0; }
bool is_hex(std::string_view word) {
  return !word.empty() && std::ranges::all_of(word, is_hex_digit);
}

std::string_view without_0x(std::string_view word) {
  return word.starts_with("0x") || word.starts_with("0X") ? word.substr(2) : word;
}

Problem complaint(const HexLine& line, const std::string& problem) {
  return Problem(text("line ", line.number, ": ", problem));
}

// The lines that are neither blank nor a Markdown fence.
Parsed<std::vector<HexLine>> content_lines(std::string_view whole) {
  std::vector<HexLine> lines;
  for (std::size_t number = 1; !whole.empty(); ++number) {
    const std::size_t end = std::min(whole.find('\n'), whole.size());
    if (end >= kMaxLineSize) return Problem(line_too_long(number));
    const std::string_view line = trimmed(whole.substr(0, end));
    whole.remove_prefix(std::min(end + 1, whole.size()));
    if (line.empty() || line.starts_with("```") || line.starts_with("~~~")) continue;
    lines.push_back({number, line});
  }
  return lines;
}

// A dump has an offset, bytes, and often the same bytes as characters, on each line.

std::optional<std::size_t> dump_offset(std::string_view line) {
  std::string_view word = without_0x(line.substr(0, line.find(' ')));
  if (word.ends_with(':')) word.remove_suffix(1);
  if (word.size() < 3 || word.size() > 8 || !is_hex(word)) return std::nullopt;
  std::size_t offset = 0;
  std::from_chars(word.data(), word.data() + word.size(), offset, 16);
  return offset;
}

bool starts_dump(std::span<const HexLine> lines) {
  const auto offset = dump_offset(lines[0].words);
  const auto words = split(lines[0].words, " ");
  if (!offset || words.size() < 2) return false;
  // Hex in even groups can begin with zeros too, but no group is wider than the next.
  if (*offset == 0) return words[0].size() > words[1].size();
  return words[0].size() > words[1].size() && lines.size() > 1 &&
         dump_offset(lines[1].words) == *offset + 16;
}

// Stops where the characters begin: they can look like hex.
Buffer dump_row(std::string_view line, std::size_t most) {
  Buffer row;
  const char* previous_end = nullptr;
  const auto words = split(line, " ");
  for (const std::string_view word : std::span(words).subspan(1)) {
    const auto bytes = from_hex(word);
    if (!bytes || word.size() > words[1].size() || row.size() >= most) break;
    if (previous_end != nullptr && word.data() - previous_end > 2) break;
    row.insert(row.end(), bytes->begin(), bytes->end());
    previous_end = word.data() + word.size();
  }
  return row;
}

// A line of "*" stands for repeats of the row above it.
void repeat_row(Buffer& bytes, const Buffer& row, std::size_t size) {
  constexpr std::size_t kLargestFrame = 66000;
  while (!row.empty() && bytes.size() < std::min(size, kLargestFrame)) {
    bytes.insert(bytes.end(), row.begin(), row.end());
  }
}

Parsed<std::vector<Buffer>> parse_dumps(std::span<const HexLine> lines) {
  const auto first_words = split(lines[0].words, " ");
  if (first_words[0].size() == 7 && is_hex(first_words[0]) && first_words[1].size() > 2) {
    return complaint(lines[0], "od and hexdump swap the bytes of each pair; use hexdump -C or xxd");
  }
  std::vector<Buffer> dumps;
  std::size_t base = 0;
  std::size_t width = 16;
  std::size_t repeated = 0;
  Buffer row;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    // Wireshark follows a frame with dumps of what it made of it.
    if (lines[i].words.starts_with("Decrypted ") || lines[i].words.starts_with("Reassembled ")) {
      for (++i; i + 1 < lines.size() && dump_offset(lines[i + 1].words) > 0U;) ++i;
      continue;
    }
    const auto next = i + 1 < lines.size() ? dump_offset(lines[i + 1].words) : std::nullopt;
    if (lines[i].words == "*" && next > base) {
      const std::size_t before = dumps.back().size();
      repeat_row(dumps.back(), row, next.value_or(0) - base);
      repeated += dumps.back().size() - before;
      if (repeated > kMaxHexFileSize)
        return complaint(lines[i],
                         text("the repeats spell more than ", kMaxHexFileSize >> 20, " MiB"));
      continue;
    }
    const auto offset = dump_offset(lines[i].words);
    if (!offset && next == 0U) continue;  // The title of the next dump.
    if (!offset) return complaint(lines[i], "the dump has no offset here");
    if (i == 0 || *offset == 0) {
      dumps.emplace_back();
      base = *offset;
    }
    if (*offset != base + dumps.back().size()) {
      return complaint(lines[i],
                       text("the offset is ", hex_number(*offset), ", but the bytes end at ",
                            hex_number(base + dumps.back().size())));
    }
    if (next && *next > *offset) width = std::min(*next - *offset, kMaxDumpRow);
    row = dump_row(lines[i].words, width);
    dumps.back().insert(dumps.back().end(), row.begin(), row.end());
  }
  return dumps;
}

// Anything else is digits among punctuation, perhaps with comments, a title or labels.

std::string without_comments(std::string_view whole) {
  std::string kept(whole);
  for (std::size_t at = 0; at < kept.size(); ++at) {
    const std::string_view rest = whole.substr(at);
    if (rest[0] != '#' && !rest.starts_with("//") && !rest.starts_with("/*")) continue;
    const bool block = rest.starts_with("/*");
    const std::size_t close = block ? rest.find("*/", 2) : rest.find('\n');
    const std::size_t end = close == kNowhere ? kept.size() : at + close + (block ? 2 : 0);
    for (; at < end; ++at) kept[at] = kept[at] == '\n' ? '\n' : ' ';
    --at;
  }
  return kept;
}

std::vector<std::string_view> hex_words(std::string_view line) {
  auto words = split(line, " ,;:-+=\"'`{}[]()<>\\");
  if (line.find("\\x") != kNowhere) std::erase(words, "b");  // The prefix of a Python literal.
  return words;
}

// The digits of "c0ff", "0xc0", "0x8" or the "xc0" of an escape; empty for any other word.
std::string digits_of(std::string_view word) {
  const std::string_view digits =
      word.size() == 3 && word[0] == 'x' ? word.substr(1) : without_0x(word);
  if (!is_hex(digits)) return "";
  return text(digits.size() == 1 && word.size() == 3 ? "0" : "", digits);
}

bool is_mostly_hex(std::string_view words) {
  const auto is_alnum = [](char c) {
    return c != 'x' && std::isalnum(static_cast<unsigned char>(c)) != 0;
  };
  const auto digits = std::ranges::count_if(words, is_hex_digit);
  return digits >= 16 && 10 * digits >= 9 * std::ranges::count_if(words, is_alnum);
}

// What stands after the label of a line whose last other word is `label_end`.
std::optional<std::string_view> after_label(std::string_view line, std::string_view label_end) {
  std::vector<std::string_view> long_words = hex_words(line);
  std::erase_if(long_words, [](std::string_view word) { return digits_of(word).size() < 40; });
  const auto after = static_cast<std::size_t>(label_end.data() + label_end.size() - line.data());
  if (is_mostly_hex(label_end)) return std::nullopt;  // A slip in the digits, not a label.
  if (long_words.size() == 1) return long_words[0];
  if (is_mostly_hex(line.substr(0, after))) return std::nullopt;
  const std::string_view rest = line.substr(after);
  std::size_t start = rest.find_last_of("={");
  if (start == kNowhere) start = rest.find_first_of(":\"'[(");
  if (start == kNowhere) return std::nullopt;
  return rest.substr(start + 1);
}

// Python prints some bytes as characters, and those that are punctuation would be lost.
bool mixes_escapes_and_characters(std::string_view line) {
  for (std::size_t at = line.find("\\x"); at != kNowhere; at = line.find("\\x", at + 1)) {
    if (at + 4 < line.size() && line.find_first_of("\\\"'", at + 4) != at + 4) return true;
  }
  return false;
}

Parsed<std::string> digits_in(const HexLine& line, bool may_be_title) {
  if (mixes_escapes_and_characters(line.words))
    return complaint(line, "it mixes \\x escapes with characters");
  auto words = hex_words(line.words);
  const auto other = std::find_if(words.rbegin(), words.rend(),
                                  [](std::string_view word) { return digits_of(word).empty(); });
  if (other != words.rend()) {
    const auto rest = after_label(line.words, *other);
    // A title can end in a number, which is no datagram.
    const bool holds_data =
        is_mostly_hex(rest.value_or(line.words)) ||
        (rest && (rest->find("0x") != kNowhere || rest->find("\\x") != kNowhere));
    if (may_be_title && !holds_data) return "";
    if (!rest || !holds_data)
      return complaint(line, text("\"", other->substr(0, 24), "\" is not hex"));
    words = hex_words(*rest);
  }
  std::string digits;
  for (const std::string_view word : words) {
    const std::string more = digits_of(word);
    // Only the end of a line can part the two digits of a byte.
    if (more.size() % 2 != 0 && words.size() > 1) {
      return complaint(line, text("\"", word.substr(0, 24), "\" has an odd number of hex digits"));
    }
    digits += more;
  }
  return digits;
}

Parsed<std::vector<Buffer>> parse_digits(std::span<const HexLine> lines) {
  const bool line_each = std::ranges::any_of(lines, [](const HexLine& line) {
    return digits_in(line, true).value_or("").size() >= 2 * kDatagramLine;
  });
  std::vector<std::string> runs;
  bool between = true;  // Before a datagram, or after the brace that ends an array.
  for (const HexLine& line : lines) {
    const auto digits = digits_in(line, between);
    if (!digits) return Problem(digits.error());
    if (!digits->empty()) {
      if (std::exchange(between, false) || line_each) runs.emplace_back();
      runs.back() += *digits;
    }
    between |= line.words.find('}') != kNowhere && line.words.find('"') == kNowhere;
  }
  if (runs.empty()) return Problem("it holds no hex");
  std::vector<Buffer> datagrams;
  for (const std::string& run : runs) {
    auto bytes = from_hex(run);
    if (!bytes) return Problem(text("it has an odd number of hex digits (", run.size(), ")"));
    datagrams.push_back(std::move(*bytes));
  }
  return datagrams;
}

}  // namespace

Parsed<std::vector<Buffer>> parse_hex_text(std::string_view text) {
  constexpr std::size_t kMaxTitleLines = 64;
  const auto content = content_lines(text);
  if (!content) return Problem(content.error());
  const std::vector<HexLine>& lines = *content;
  for (std::size_t i = 0; i < std::min(lines.size(), kMaxTitleLines); ++i) {
    if (starts_dump(std::span(lines).subspan(i))) return parse_dumps(std::span(lines).subspan(i));
    if (is_mostly_hex(lines[i].words)) break;
  }
  const std::string code = without_comments(text);
  return content_lines(code).and_then(parse_digits);
}

}  // namespace quicvet::capture
