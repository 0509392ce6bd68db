// TLS secrets in the NSS key log format, the one that SSLKEYLOGFILE gives.
#pragma once

#include <array>
#include <map>

#include "fuzz/capture/stream.h"
#include "lib/wire/version_table.h"

namespace quicvet::capture {

using ClientRandom = std::array<std::uint8_t, 32>;

// The secrets of one TLS session that QUIC uses. One that was not logged is empty.
struct SessionSecrets {
  Buffer client_early;
  Buffer client_handshake;
  Buffer server_handshake;
  Buffer client_application;
  Buffer server_application;

  // Empty also where there is no such secret: for an Initial, or a server's 0-RTT packet.
  const Buffer& of(PacketType type, Role sender) const;
  bool operator==(const SessionSecrets&) const = default;
};

class KeyLog {
 public:
  static constexpr std::size_t kMaxSessions = 1'000'000;

  // Adds a file's secrets and returns warnings, which never quote the file. Fails if the file is
  // no key log.
  Parsed<std::vector<std::string>> add(Bytes file);

  const std::map<ClientRandom, SessionSecrets>& sessions() const { return sessions_; }

 private:
  std::map<ClientRandom, SessionSecrets> sessions_;
};

}  // namespace quicvet::capture
