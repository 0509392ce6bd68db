// The rules that show only when quicvet itself is the peer of an end.
#pragma once

#include "props/rules/catalogue.h"

namespace quicvet::rules {

// clang-format off
inline constexpr auto kRunningEntries = std::to_array<Entry>({
  {"stack.legal-packets-accepted", kMust, kAdapter | kServer | kClient,
   "RFC 9000 sections 12.2, 16, 17 and 19",
   "What the RFCs leave to the sender does not keep a packet from being read.", kInterop,
   {}, kLegalInput},
  {"stack.unread-crypto-closes", kMust, kAdapter | kServer | kClient, "RFC 9001 section 4.1.3",
   "CRYPTO data behind the message that changes the keys ends the connection.", kStrictness},
  {"stack.lost-crypto-repeated", kMust, kAdapter | kServer | kClient,
   "RFC 9000 section 13.3, RFC 9001 section 4",
   "Lost CRYPTO data is sent again at its own level, so that the handshake completes.", kInterop},
  {"stack.certificate-checked", kShould, kClient, "RFC 9001 section 4.4",
   "A client that is given a certificate to trust refuses another.", kAttack},
  {"stack.server-authenticated", kMust, kAdapter | kClient,
   "RFC 9001 section 4.4, RFC 8446 sections 4.4.3 and 4.4.4",
   "A client refuses a wrong Finished and, if it checks certificates, a wrong signature.", kAttack},
  {"stack.protocol-suits-version", kMust, kServer | kClient,
   "RFC 9001 section 8.1, RFC 9114 section 3.2, draft-ietf-quic-http-29 section 3.1",
   "No connection has the HTTP/3 of another QUIC version: h3-29 is for draft-29, h3 for the rest.",
   kStrictness},
  {"stack.protocols-afresh", kMust, kClient, "RFC 9368 section 6",
   "After a VN packet, a client that offers HTTP/3 offers that of its new version.", kInterop},
  {"stack.rejected-zero-rtt-dropped", kMust, kAdapter | kServer, "RFC 9001 section 4.6.2",
   "A server that rejects early data acknowledges no 0-RTT packet.", kInterop},
  {"stack.rejected-streams-reset", kMust, kAdapter | kClient, "RFC 9001 section 4.6.2",
   "After its early data is rejected, a client uses no stream that only the old limits allowed.",
   kInterop},
  {"stack.zero-rtt-replay-refused", kMust, kServer, "RFC 9001 section 9.2, RFC 8446 section 8",
   "A server accepts early data with one ClientHello at most once.", kAttack},
  {"stack.version-kept", kMust, kAdapter | kServer | kClient,
   "RFC 9000 section 5.2, RFC 9369 section 4.1, draft-ietf-quic-version-negotiation-04 section 6",
   "Once the version is settled, a long header with another does not change it.", kAttack},
  {"stack.address-kept", kMust, kClient,
   "RFC 9000 section 9, draft-ietf-quic-version-negotiation-04 section 4.3",
   "A client keeps its port through the handshake, also when the version is switched.", kInterop},
  {"stack.other-address-dropped", kMust, kClient, "RFC 9000 section 9, RFC 9368 section 2.3",
   "A client discards a packet from another address than the server's.", kAttack},
  {"stack.switch-address-checked", kShould, kServer, "RFC 9368 section 2.3",
   "In a handshake with a switch, a server takes packets only from the first flight's address.",
   kAttack},
  {"stack.limits-enforced", kMust, kAdapter | kServer | kClient, "RFC 9000 sections 4.1 and 4.6",
   "A stream or data beyond the receiver's limits ends the connection.", kStrictness},
  {"stack.path-challenge-answered", kMust, kAdapter | kServer | kClient, "RFC 9000 section 8.2.2",
   "A PATH_CHALLENGE draws a PATH_RESPONSE with its data.", kInterop},
  {"stack.amplification-limit", kMust, kServer, "RFC 9000 section 8.1",
   "A server sends an address that it has not validated at most three times what it received.",
   kAttack},
});
// clang-format on

}  // namespace quicvet::rules
