// Mutations that need no packet keys: Version Negotiation, Retry, and any long header from outside.
#pragma once

#include "fuzz/mutator/keyring.h"

namespace quicvet::mutator {

// `packet` is a Version Negotiation packet, whose list may be empty or cut short.
Bytes mutate_version_negotiation(wire::LongHeader packet, Generator& gen);

// The tag is made for the ID that the old one was, if the keyring has it; else for a given one.
Bytes mutate_retry(const wire::Packet& packet, const Keyring& keyring, Generator& gen);

// A Version Negotiation packet or a Retry with these IDs.
Bytes make_answer(ConnectionId dcid, ConnectionId scid, const Keyring& keyring, Generator& gen);

// Changes a field of RFC 8999, or the bytes just after them. No seal survives that.
Bytes mutate_invariants(Bytes datagram, Generator& gen);

}  // namespace quicvet::mutator
