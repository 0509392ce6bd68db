// The rules that only a running server or client is held to.
#pragma once

#include "props/rules/catalogue.h"

namespace quicvet::rules {

// clang-format off
inline constexpr auto kRunningEntries = std::to_array<Entry>({
  {"stack.legal-packets-accepted", kMust, kServer | kClient,
   "RFC 9000 sections 12.2, 16, 17 and 19",
   "What the RFCs leave to the sender does not keep a packet from being read."},
  {"stack.legal-hello-accepted", kMust, kServer | kClient, "RFC 9001 sections 4.3, 4.7 and 8.2",
   "A large hello, an unknown extension or a HelloRetryRequest does not end a handshake."},
  {"stack.old-tls-refused", kMust, kServer | kClient, "RFC 9001 section 4.2",
   "No connection goes on with a version of TLS below 1.3."},
  {"stack.old-level-crypto-closes", kMust, kServer | kClient, "RFC 9001 section 4.1.3",
   "New CRYPTO data at a level that TLS has left ends the connection."},
  {"stack.first-id-size", kMust, kClient, "RFC 9000 section 7.2",
   "The Destination Connection ID that a client makes up has 8 bytes or more."},
  {"stack.source-id-kept", kMust, kServer | kClient, "RFC 9000 section 7.2",
   "An end keeps its Source Connection ID through the handshake."},
  {"stack.source-id-checked", kMust, kServer | kClient, "RFC 9000 section 7.2",
   "A packet with another Source Connection ID than the first Initial is discarded."},
  {"stack.retry-token-checked", kMust, kServer, "RFC 9000 sections 8.1.2 and 8.1.4",
   "A Retry token that was changed is not taken for the server's own."},
  {"stack.amplification-limit", kMust, kServer, "RFC 9000 section 8.1",
   "A server sends an address that it has not validated at most three times what it received."},
});
// clang-format on

}  // namespace quicvet::rules
