// The rules on version negotiation, from the first flight to the outcome.
#pragma once

#include "props/rules/catalogue.h"

namespace quicvet::rules {

// clang-format off
inline constexpr auto kNegotiationEntries = std::to_array<Entry>({
  {"client.decides-vn", kMust, kLibrary, "RFC 9368 sections 2.1 and 4",
   "The client ignores, follows or gives up on a VN packet as the model does.", kAttack},
  {"client.decides-retry", kMust, kLibrary, "RFC 9369 section 4.1",
   "The client follows one Retry at most, and only a valid one in the original version.", kAttack},
  {"client.learns-version", kMust, kLibrary, "RFC 9369 section 4.1",
   "The client learns the negotiated version from the first other version or CRYPTO frame, and "
   "then takes and sends only the right ones.", kAttack},
  {"client.checks-parameters", kMust, kLibrary, "RFC 9368 section 4",
   "The client checks the server's connection IDs and version_information, and closes with the "
   "right code.", kAttack},
  {"client.credentials", kMust, kLibrary, "RFC 9369 section 5",
   "The client presents a ticket or token only in the version that issued it.", kStrictness},
  {"client.packet-versions", kMust, kLibrary | kAdapter | kClient | kCapture,
   "RFC 9369 section 4.1",
   "A client's Initials have its own version or the server's, and its Handshake packets the "
   "negotiated one. It sends no VN packet and no Retry.", kInterop},
  {"negotiation.agreement", kMust, kLibrary | kAdapter, "RFC 9368 section 4",
   "Two ends that complete hold one version, which both support.", kAttack},
  {"negotiation.no-downgrade", kMust, kLibrary | kAdapter, "RFC 9368 section 4",
   "With a server whose three sets of versions are equal, a handshake fails or ends in the "
   "version that it would have had untouched.", kAttack},
  {"negotiation.literal-reading", kShould, kLibrary | kAdapter | kClient | kCapture,
   "RFC 9368 section 4",
   "A client does not complete after a VN packet if the server lists its Original Version.",
   kAttack},
  {"negotiation.deployed-not-lost", kMust, kLibrary | kAdapter, "RFC 9368 sections 4 and 5",
   "After a VN packet, a client completes only if it attempted no less than the best Fully "
   "Deployed version.", kAttack},
  {"negotiation.missing-after-vn", kMust, kLibrary | kAdapter, "RFC 9368 sections 4 and 8",
   "After a VN packet, a client completes without version_information only in v1.", kAttack},
  {"negotiation.no-false-alarm", kMust, kLibrary | kAdapter, "RFC 9368 sections 2, 5 and 8",
   "Over an honest network, ends with a version in common complete.", kInterop},
  {"negotiation.legacy-peer", kShould, kLibrary | kAdapter, "RFC 9368 section 4",
   "An end completes in v1 with a peer that sends no version_information.", kInterop},
  {"retry.authenticated", kMust, kLibrary | kAdapter, "RFC 9000 section 7.3",
   "A client that followed a forged Retry does not complete.", kAttack},
  {"negotiation.close-code", kMust, kLibrary | kAdapter, "RFC 9368 section 4",
   "An end closes only for a cause, whatever the code.", kInterop},
  {"negotiation.matches-model", kMust, kLibrary, "RFC 9368 sections 2 and 4",
   "Over an honest network, the library ends as a separate model of the RFC does.", kInterop},
  {"negotiation.v1-v2-symmetry", kMust, kLibrary, "RFC 9369 section 4.1",
   "The outcome is the same with v1 and v2 swapped throughout, but for RFC 9368 section 8.",
   kInterop},
  {"server.decides-first-datagram", kMust, kLibrary, "RFC 9000 section 5.2.2",
   "The server drops a first datagram, reads it, or answers with its Offered Versions, as the "
   "model does.", kAttack},
  {"server.retry-token", kMust, kLibrary, "RFC 9369 section 4.1",
   "A Retry token counts only in the version and for the ID that it was made for.", kAttack},
  {"server.selects-version", kMust, kLibrary, "RFC 9368 sections 2.3 and 4",
   "The server checks the client's parameters, and selects the best version that is acceptable, "
   "offered and compatible.", kAttack},
  {"server.takes-versions", kMust, kLibrary, "RFC 9369 section 4.1",
   "The server takes Initials of both versions until a Handshake packet, 0-RTT in the original "
   "version, and the rest in the negotiated one.", kInterop},
  {"server.credentials", kMust, kLibrary, "RFC 9369 section 5",
   "The server honours a ticket or token only in the version that issued it, and issues in the "
   "negotiated one.", kStrictness},
  {"server.packet-versions", kMust, kLibrary | kAdapter | kServer | kCapture,
   "RFC 9369 section 4.1",
   "A server sends all CRYPTO data in one version that the client offered, and earlier Initials "
   "in the original one.", kInterop},
});
// clang-format on

}  // namespace quicvet::rules
