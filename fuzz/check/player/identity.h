// The server's certificate, and the TLS messages that quicvet can redo with it and the
// handshake secrets. That lets it edit what TLS authenticates, as a faulty peer would send it.
#pragma once

#include <string>

#include "lib/crypto/suite.h"
#include "lib/wire/bytes.h"

namespace quicvet::check {

// Self-signed for localhost and 127.0.0.1, with a P-256 key that is made once a process. Both are
// DER.
Bytes certificate();
Bytes private_key();
std::string certificate_pem();
std::string private_key_pem();

// What stands for a first ClientHello after a HelloRetryRequest (RFC 8446 section 4.4.1).
Buffer message_hash(crypto::Suite suite, Bytes hello);
// Whole messages, for a handshake whose messages so far are `transcript` (RFC 8446 section 4.4).
Buffer certificate_verify(crypto::Suite suite, Bytes transcript);
Buffer finished(crypto::Suite suite, Bytes handshake_secret, Bytes transcript);

}  // namespace quicvet::check
