#include "fuzz/capture/key_log.h"

#include <algorithm>
#include <cctype>

#include "fuzz/support/text_file.h"
#include "props/rules/text.h"

namespace quicvet::capture {
namespace {

using SecretField = Buffer SessionSecrets::*;

SecretField field_for(std::string_view word) {
  std::string upper(word);
  for (char& c : upper) c = static_cast<char>(std::toupper(c));
  std::string_view label = upper;
  if (label.starts_with("QUIC_")) label.remove_prefix(5);  // As early QUIC stacks wrote them.
  if (label == "CLIENT_EARLY_TRAFFIC_SECRET") return &SessionSecrets::client_early;
  if (label == "CLIENT_HANDSHAKE_TRAFFIC_SECRET") return &SessionSecrets::client_handshake;
  if (label == "SERVER_HANDSHAKE_TRAFFIC_SECRET") return &SessionSecrets::server_handshake;
  if (label == "CLIENT_TRAFFIC_SECRET_0") return &SessionSecrets::client_application;
  if (label == "SERVER_TRAFFIC_SECRET_0") return &SessionSecrets::server_application;
  return nullptr;
}

struct LoggedSecret {
  ClientRandom random;
  Buffer secret;
};

std::optional<LoggedSecret> parse_secret(const std::vector<std::string_view>& words) {
  if (words.size() != 3) return std::nullopt;
  const auto random = from_hex(words[1]);
  const auto secret = from_hex(words[2]);
  if (!random || !secret || random->size() != sizeof(ClientRandom)) return std::nullopt;
  if (secret->size() != 32 && secret->size() != 48) return std::nullopt;  // SHA-256 or SHA-384
  LoggedSecret logged{{}, *secret};
  std::ranges::copy(*random, logged.random.begin());
  return logged;
}

// A line that is cut after 32 bytes looks whole, and must not replace its complete repeat.
void keep_secret(Buffer& kept, const Buffer& secret) {
  const bool is_cut_repeat =
      kept.size() > secret.size() && same_bytes(Bytes(kept).first(secret.size()), secret);
  if (!is_cut_repeat) kept = secret;
}

}  // namespace

const Buffer& SessionSecrets::of(PacketType type, Role sender) const {
  static const Buffer kNone;
  const bool client = sender == Role::client;
  switch (type) {
    case PacketType::zero_rtt: return client ? client_early : kNone;
    case PacketType::handshake: return client ? client_handshake : server_handshake;
    case PacketType::one_rtt: return client ? client_application : server_application;
    default: return kNone;
  }
}

Parsed<std::vector<std::string>> KeyLog::add(Bytes file) {
  const DecodedText decoded = decode_leniently(file);
  std::size_t used = 0;
  std::size_t foreign = 0;  // Lines with a label that QUIC does not use.
  std::vector<std::size_t> unreadable;
  bool any_label = false;
  std::size_t number = 0;
  for (const std::string_view line : lines_of(decoded.text)) {
    ++number;
    const auto words = split(line.substr(0, line.find('#')), " \"");
    if (words.empty()) continue;
    const SecretField field = field_for(words[0]);
    any_label |= field != nullptr;
    if (field == nullptr && words.size() == 3 && from_hex(words[1])) {
      ++foreign;
    } else if (const auto logged = parse_secret(words); field == nullptr || !logged) {
      unreadable.push_back(number);
    } else if (sessions_.size() == kMaxSessions && !sessions_.contains(logged->random)) {
      return Problem(text("it holds more than ", kMaxSessions, " TLS sessions"));
    } else {
      keep_secret(sessions_[logged->random].*field, logged->secret);
      ++used;
    }
  }
  if (!decoded.is_text && !any_label) return Problem("it is no key log: it is not text");
  if (!unreadable.empty() && !any_label && foreign == 0) {
    return Problem(text("it is no key log: line ", unreadable[0],
                        " is not of the form LABEL CLIENT_RANDOM SECRET"));
  }
  std::vector<std::string> warnings;
  if (!unreadable.empty()) {
    warnings.push_back(
        text("line ", unreadable[0], " of the key log is cut or malformed and was passed over",
             unreadable.size() > 1 ? text(", with ", unreadable.size() - 1, " more") : ""));
  }
  if (used == 0) warnings.emplace_back("the key log holds no TLS 1.3 traffic secret");
  return warnings;
}

}  // namespace quicvet::capture
