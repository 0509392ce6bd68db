#include "fuzz/os/terminal.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <cstdio>
#include <mutex>
#include <numeric>
#include <utility>

#include "fuzz/os/error.h"
#include "fuzz/support/as_text.h"
#include "props/rules/text.h"

namespace quicvet {
namespace {

bool is_harmless(char32_t code) {
  const bool control =
      (code < 0x20 && code != '\n' && code != '\t') || (code >= 0x7f && code < 0xa0);
  const bool reorders = code == 0x200e || code == 0x200f || (code >= 0x2028 && code <= 0x202e) ||
                        (code >= 0x2066 && code <= 0x2069);
  const bool no_character =
      (code >= 0xd800 && code <= 0xdfff) || code == 0xfffe || code == 0xffff || code > 0x10ffff;
  return !control && !reorders && !no_character;
}

// The length of the harmless UTF-8 character that `text` starts with, or 0.
std::size_t harmless_prefix(std::string_view text) {
  const auto first = static_cast<unsigned char>(text.front());
  if (first < 0x80) return is_harmless(first) ? 1 : 0;
  if (first < 0xc0 || first >= 0xf8) return 0;
  const std::size_t length = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  if (text.size() < length) return 0;
  char32_t code = first & (0x7fU >> length);
  for (const char byte : text.substr(1, length - 1)) {
    if ((byte & 0xc0) != 0x80) return 0;
    code = code << 6 | (byte & 0x3f);
  }
  constexpr char32_t kSmallestOfLength[] = {0, 0, 0x80, 0x800, 0x10000};
  return code >= kSmallestOfLength[length] && is_harmless(code) ? length : 0;
}

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t i = 1; i < row.size(); ++i) {
      const std::size_t replaced = diagonal + (letter == to[i - 1] ? 0 : 1);
      diagonal = std::exchange(row[i], std::min({replaced, row[i] + 1, row[i - 1] + 1}));
    }
  }
  return row.back();
}

std::mutex warnings_mutex;
std::vector<std::string> given_warnings;

}  // namespace

std::string printable(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const std::size_t length = harmless_prefix(text);
    if (length > 0) {
      safe += text.substr(0, length);
    } else {
      safe += "\\x" + to_hex(as_bytes(text.substr(0, 1)));
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return safe;
}

std::string shell_word(std::string_view word) {
  const bool plain = !word.empty() && std::ranges::all_of(word, [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("_-+./:,@=").find(static_cast<char>(letter)) != std::string_view::npos;
  });
  if (plain) return std::string(word);
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

std::string counted(std::size_t count, std::string_view noun) {
  return std::to_string(count) + " " + std::string(noun) + (count == 1 ? "" : "s");
}

std::string grouped(std::uint64_t number) {
  std::string digits = std::to_string(number);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

std::string without_escapes(std::string_view text) {
  std::string plain;
  bool in_escape = false;
  for (const char letter : text) {
    in_escape = in_escape || letter == '\x1b';
    if (!in_escape && letter != '\x0f') plain += letter;
    if (std::isalpha(static_cast<unsigned char>(letter)) != 0) in_escape = false;
  }
  return plain;
}

std::string table(const std::vector<std::vector<std::string>>& rows, std::string_view alignment) {
  std::vector<std::size_t> widths(alignment.size());
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths.at(i) = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - row[i].size(), ' ');
      line += (alignment[i] == 'r' ? padding + row[i] : row[i] + padding) + "  ";
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

void print(std::string_view text) { std::fputs(printable(text).c_str(), stdout); }

void flush_results() {
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    throw CannotRun("cannot write to standard output");
  }
}

void tell(std::string_view message) {
  std::fflush(stdout);
  std::fprintf(stderr, "quicvet: %s\n", printable(message).c_str());
}

void warn(const std::string& message) {
  const std::scoped_lock lock(warnings_mutex);
  if (std::ranges::count(given_warnings, message) > 0) return;
  given_warnings.push_back(message);
  tell("warning: " + message);
}

std::vector<std::string> warnings() {
  const std::scoped_lock lock(warnings_mutex);
  return given_warnings;
}

std::string nearest(std::string_view word, const std::vector<std::string>& candidates) {
  const auto best = std::ranges::min_element(candidates, {}, [&](const std::string& one) {
    return edit_distance(word.substr(0, 200), one);
  });
  return best == candidates.end() ? "" : *best;
}

std::string comma_separated(const std::vector<std::string>& words) {
  std::string list;
  for (const std::string& word : words) list += (list.empty() ? "" : ", ") + word;
  return list;
}

StatusLine::StatusLine() {
  const char* const kind = std::getenv("TERM");
  on_terminal_ =
      isatty(STDERR_FILENO) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

std::chrono::milliseconds StatusLine::interval() const {
  return std::chrono::milliseconds(on_terminal_ ? 250 : 10000);
}

void StatusLine::show(std::string_view status) const {
  if (!on_terminal_) return tell(status);
  winsize size{};
  const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  std::fprintf(stderr, "\r%s\x1b[K",
               printable(status.substr(0, known ? size.ws_col - 1U : 79U)).c_str());
}

void StatusLine::clear() const {
  if (on_terminal_) std::fputs("\r\x1b[K", stderr);
}

}  // namespace quicvet
