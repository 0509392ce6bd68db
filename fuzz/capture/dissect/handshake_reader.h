// What an observer learns from the TLS messages of one connection.
#pragma once

#include "fuzz/capture/dissect/dissected.h"
#include "fuzz/support/key_log.h"
#include "lib/crypto/suite.h"
#include "lib/wire/crypto_stream.h"
#include "lib/wire/packet.h"
#include "lib/wire/tls.h"

namespace quicvet::capture {

class HandshakeReader {
 public:
  // Of each CRYPTO stream that is read. The largest hellos in use have about 2 KB.
  static constexpr std::size_t kStreamCapacity = 16384;

  // Takes the payload in `seen`, of an Initial or Handshake packet, and adds the hellos that it
  // completes and notes on what is wrong with them.
  void add(Role sender, const wire::Packet& packet, DissectedPacket& seen);

  // Known from the first bytes of a ClientHello, before the rest has come.
  std::optional<ClientRandom> client_random() const;
  std::optional<crypto::Suite> suite() const { return suite_; }

 private:
  struct Messages {
    wire::CryptoStream stream{kStreamCapacity};
    std::size_t consumed = 0;
  };

  void read(const wire::HandshakeMessage& message, const VersionSpec& spec, DissectedPacket& seen);

  Messages client_initial_;
  Messages server_initial_;
  Messages server_handshake_;
  bool has_encrypted_extensions_ = false;
  std::optional<crypto::Suite> suite_;
};

}  // namespace quicvet::capture
