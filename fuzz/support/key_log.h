// TLS secrets in the NSS key log format, the one that SSLKEYLOGFILE gives.
#pragma once

#include <array>
#include <map>

#include "fuzz/support/stream.h"
#include "lib/wire/version_table.h"

namespace quicvet {

using ClientRandom = std::array<std::uint8_t, 32>;

// The labels of the secrets that QUIC uses.
struct KeyLogLabel {
  std::string_view label;
  Role sender;
  PacketType level;
};

inline constexpr std::array<KeyLogLabel, 5> kKeyLogLabels{{
    {"CLIENT_EARLY_TRAFFIC_SECRET", Role::client, PacketType::zero_rtt},
    {"CLIENT_HANDSHAKE_TRAFFIC_SECRET", Role::client, PacketType::handshake},
    {"SERVER_HANDSHAKE_TRAFFIC_SECRET", Role::server, PacketType::handshake},
    {"CLIENT_TRAFFIC_SECRET_0", Role::client, PacketType::one_rtt},
    {"SERVER_TRAFFIC_SECRET_0", Role::server, PacketType::one_rtt},
}};

// In either case, and after a prefix such as the QUIC_ of early stacks. Null for any other word.
const KeyLogLabel* find_key_log_label(std::string_view word);

struct LoggedSecret {
  const KeyLogLabel* label;
  std::optional<ClientRandom> random;  // Nothing if that word is malformed.
  Buffer secret;
};

// Gives each secret in the file's order, and `use` says whether it was of use. Returns warnings,
// which never quote the file. Fails on a file that is no key log, or has more than `max_size` bytes
// or a line of more than kMaxLineSize.
Parsed<std::vector<std::string>> read_key_log(Stream& file, std::size_t max_size,
                                              const std::function<bool(const LoggedSecret&)>& use);

// The secrets of one TLS session that QUIC uses. One that was not logged is empty.
struct SessionSecrets {
  std::array<Buffer, kKeyLogLabels.size()> by_label;

  // Empty also where there is no such secret: for an Initial, or a server's 0-RTT packet.
  const Buffer& of(PacketType type, Role sender) const;
  bool operator==(const SessionSecrets&) const = default;
};

class KeyLog {
 public:
  static constexpr std::size_t kMaxSessions = 1'000'000;
  static constexpr std::size_t kMaxFileSize = std::size_t{1} << 30;

  // Adds a file's secrets. Warns and fails as read_key_log() does, and past kMaxSessions.
  Parsed<std::vector<std::string>> add(Source file);
  Parsed<std::vector<std::string>> add(Bytes file) { return add(source_of(file)); }

  const std::map<ClientRandom, SessionSecrets>& sessions() const { return sessions_; }

 private:
  std::map<ClientRandom, SessionSecrets> sessions_;
};

}  // namespace quicvet
