#include "fuzz/support/key_log.h"

#include <algorithm>
#include <cctype>

#include "fuzz/support/text_file.h"
#include "props/rules/text.h"

namespace quicvet {
namespace {

std::optional<LoggedSecret> parse_secret(const KeyLogLabel* label,
                                         const std::vector<std::string_view>& words) {
  const auto secret =
      label == nullptr || words.size() < 3 ? std::nullopt : from_typed_hex(words[2]);
  if (!secret || (secret->size() != 32 && secret->size() != 48))
    return std::nullopt;  // The hashes.
  LoggedSecret logged{label, std::nullopt, *secret};
  if (const auto random = from_typed_hex(words[1]);
      random && random->size() == sizeof(ClientRandom))
    std::ranges::copy(*random, logged.random.emplace().begin());
  return logged;
}

// A line that is cut after 32 bytes looks whole, and must not replace its complete repeat.
void keep_secret(Buffer& kept, const Buffer& secret) {
  const bool is_cut_repeat =
      kept.size() > secret.size() && same_bytes(Bytes(kept).first(secret.size()), secret);
  if (!is_cut_repeat) kept = secret;
}

}  // namespace

const KeyLogLabel* find_key_log_label(std::string_view word) {
  std::string upper(word);
  for (char& c : upper) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  for (const KeyLogLabel& known : kKeyLogLabels) {
    if (upper.ends_with(known.label)) return &known;
  }
  return nullptr;
}

Parsed<std::vector<std::string>> read_key_log(Stream& file, std::size_t max_size,
                                              const std::function<bool(const LoggedSecret&)>& use) {
  const Buffer start = to_buffer(file.peek(8));
  bool any_used = false;
  bool any_label = false;
  bool any_foreign = false;  // A line with a label that QUIC does not use.
  std::size_t number = 0;
  std::size_t unreadable = 0;
  std::size_t first_unreadable = 0;
  while (!file.peek(1).empty()) {
    const auto lines = take_lines(file, start);
    if (!lines) return Problem(line_too_long(number + 1));
    if (file.position() > max_size)
      return Problem(text("it is larger than ", max_size >> 20, " MiB"));
    for (const std::string_view line : lines_of(lines->text)) {
      ++number;
      const auto words = split(line.substr(0, line.find('#')), " \"");
      if (words.empty()) continue;
      const KeyLogLabel* const label = find_key_log_label(words[0]);
      any_label |= label != nullptr;
      if (label == nullptr && words.size() == 3 && from_hex(words[1])) {
        any_foreign = true;
      } else if (const auto logged = parse_secret(label, words); logged && use(*logged)) {
        any_used = true;
      } else if (unreadable++ == 0) {
        first_unreadable = number;
      }
    }
    if (!lines->is_text && !any_label) return Problem("it is no key log: it is not text");
  }
  if (unreadable > 0 && !any_label && !any_foreign) {
    return Problem(text("it is no key log: line ", first_unreadable,
                        " is not of the form LABEL CLIENT_RANDOM SECRET"));
  }
  std::vector<std::string> warnings;
  if (unreadable > 0) {
    warnings.push_back(text("line ", first_unreadable,
                            " of the key log is cut or malformed and was passed over",
                            unreadable > 1 ? text(", with ", unreadable - 1, " more") : ""));
  }
  if (!any_used) warnings.emplace_back("the key log holds no TLS 1.3 traffic secret");
  return warnings;
}

const Buffer& SessionSecrets::of(PacketType type, Role sender) const {
  static const Buffer kNone;
  for (std::size_t index = 0; index < by_label.size(); ++index) {
    const KeyLogLabel& label = kKeyLogLabels.at(index);
    if (label.level == type && label.sender == sender) return by_label.at(index);
  }
  return kNone;
}

Parsed<std::vector<std::string>> KeyLog::add(Source file) {
  Stream stream(std::move(file));
  bool too_many = false;
  auto warnings = read_key_log(stream, kMaxFileSize, [&](const LoggedSecret& logged) {
    if (!logged.random) return false;
    too_many |= sessions_.size() == kMaxSessions && !sessions_.contains(*logged.random);
    const auto index = static_cast<std::size_t>(logged.label - kKeyLogLabels.data());
    if (!too_many) keep_secret(sessions_[*logged.random].by_label.at(index), logged.secret);
    return true;
  });
  if (too_many) return Problem(text("it holds more than ", kMaxSessions, " TLS sessions"));
  return warnings;
}

}  // namespace quicvet
