// The rules on version negotiation, from the first flight to the outcome.
#pragma once

#include "props/rules/catalogue.h"

namespace quicvet::rules {

// clang-format off
inline constexpr auto kNegotiationEntries = std::to_array<Entry>({
  {"client.decides-vn", kMust, kLibrary, "RFC 9368 sections 2.1 and 4",
   "The client ignores, follows or gives up on a VN packet as the model does."},
  {"client.decides-retry", kMust, kLibrary, "RFC 9369 section 4.1",
   "The client follows one Retry at most, and only a valid one in the original version."},
  {"client.learns-version", kMust, kLibrary, "RFC 9369 section 4.1",
   "The client learns the negotiated version from the first other version or CRYPTO frame, and "
   "then takes and sends only the right ones."},
  {"client.checks-parameters", kMust, kLibrary, "RFC 9368 section 4",
   "The client checks the server's connection IDs and version_information, and closes with the "
   "right code."},
  {"client.credentials", kMust, kLibrary, "RFC 9369 section 5",
   "The client presents a ticket or token only in the version that issued it."},
  {"client.ignores-vn", kMust, kLibrary | kAdapter, "RFC 9368 section 4",
   "A client ignores a VN packet that is malformed, has wrong IDs, lists its Original Version or "
   "follows another packet."},
  {"client.follows-vn", kMust, kLibrary | kAdapter, "RFC 9368 section 2.1",
   "On a valid VN packet a client attempts a listed version that it supports, or gives up if "
   "there is none."},
  {"client.ignores-retry", kMust, kLibrary | kAdapter, "RFC 9000 section 17.2.5.2",
   "A client ignores a Retry that has a wrong version, tag or ID, has no token, or follows "
   "another packet."},
  {"client.follows-retry", kMust, kLibrary | kAdapter, "RFC 9369 section 4.1",
   "On a valid Retry a client sends the token to the new ID, in the same version and from the "
   "same ID."},
  {"client.sends-information", kMust, kLibrary | kAdapter, "RFC 9368 section 3",
   "A client's Chosen Version is that of its first flight; its list holds that and only "
   "compatible versions."},
  {"client.packet-versions", kMust, kLibrary | kAdapter, "RFC 9369 section 4.1",
   "A client's 0-RTT packets have the original version, its Handshake packets the negotiated "
   "one, and its Initials open."},
  {"negotiation.agreement", kMust, kLibrary | kAdapter, "RFC 9368 section 4",
   "Two ends that complete hold one version, which both support."},
  {"negotiation.no-downgrade", kMust, kLibrary | kAdapter, "RFC 9368 section 4",
   "Against a settled server, a handshake fails or ends in the version that it would have had "
   "untouched."},
  {"negotiation.literal-reading", kShould, kLibrary | kAdapter, "RFC 9368 section 4",
   "A client does not complete after a VN packet if the server lists its Original Version."},
  {"negotiation.deployed-not-lost", kMust, kLibrary | kAdapter, "RFC 9368 sections 4 and 5",
   "After a VN packet, a client completes only if it attempted no less than the best Fully "
   "Deployed version."},
  {"negotiation.missing-after-vn", kMust, kLibrary | kAdapter, "RFC 9368 sections 4 and 8",
   "After a VN packet, a client completes without version_information only in v1."},
  {"negotiation.no-false-alarm", kMust, kLibrary | kAdapter, "RFC 9368 sections 2, 5 and 8",
   "Over an honest network, ends with a version in common complete."},
  {"negotiation.legacy-peer", kShould, kLibrary | kAdapter, "RFC 9368 section 4",
   "An end completes in v1 with a peer that sends no version_information."},
  {"retry.authenticated", kMust, kLibrary | kAdapter, "RFC 9000 section 7.3",
   "A client that followed a forged Retry does not complete."},
  {"negotiation.close-code", kMust, kLibrary | kAdapter, "RFC 9368 section 4",
   "An end closes only for a cause, and with the code for that cause."},
  {"negotiation.specific-close-code", kShould, kLibrary | kAdapter, "RFC 9000 section 11",
   "An end closes with the specific code rather than a generic one."},
  {"negotiation.matches-model", kMust, kLibrary, "RFC 9368 sections 2 and 4",
   "Over an honest network, the library ends as a separate model of the RFC does."},
  {"negotiation.v1-v2-symmetry", kMust, kLibrary, "RFC 9369 section 4.1",
   "The outcome is the same with v1 and v2 swapped throughout, but for RFC 9368 section 8."},
  {"server.decides-first-datagram", kMust, kLibrary, "RFC 9000 section 5.2.2",
   "The server drops a first datagram, reads it, or answers with its Offered Versions, as the "
   "model does."},
  {"server.retry-token", kMust, kLibrary, "RFC 9369 section 4.1",
   "A Retry token counts only in the version and for the ID that it was made for."},
  {"server.selects-version", kMust, kLibrary, "RFC 9368 sections 2.3 and 4",
   "The server checks the client's parameters, and selects the best version that is acceptable, "
   "offered and compatible."},
  {"server.takes-versions", kMust, kLibrary, "RFC 9369 section 4.1",
   "The server takes Initials of both versions until a Handshake packet, 0-RTT in the original "
   "version, and the rest in the negotiated one."},
  {"server.credentials", kMust, kLibrary, "RFC 9369 section 5",
   "The server honours a ticket or token only in the version that issued it, and issues in the "
   "negotiated one."},
  {"server.vn-only-when-due", kMust, kLibrary | kAdapter, "RFC 9000 sections 5.2.2 and 6.1",
   "A server sends no VN packet for a small datagram, a VN packet or a version that it accepts."},
  {"server.vn-when-due", kShould, kLibrary | kAdapter, "RFC 9000 section 5.2.2",
   "A server answers a full-sized datagram in another version with a VN packet."},
  {"server.vn-content", kMust, kLibrary | kAdapter, "RFC 9368 section 2.1",
   "A VN packet echoes both IDs and lists the Offered Versions."},
  {"server.retry-version", kMust, kLibrary | kAdapter, "RFC 9369 section 4.1",
   "A Retry has the version of the Initial that it answers, and that version's tag."},
  {"server.checks-information", kMust, kLibrary | kAdapter, "RFC 9368 section 4",
   "A server does not go on with version_information that is malformed or names another version "
   "than that in use."},
  {"server.packet-versions", kMust, kLibrary | kAdapter, "RFC 9369 section 4.1",
   "A server sends all CRYPTO data in one version that the client offered, and earlier Initials "
   "in the original one."},
});
// clang-format on

}  // namespace quicvet::rules
