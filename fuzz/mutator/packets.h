// Mutations of the packets that opened: their headers, their version, and how they share a
// datagram.
#pragma once

#include "fuzz/mutator/draft.h"

namespace quicvet::mutator {

// Mostly 8 to 20 bytes: a server drops a first Initial with less (RFC 9000 section 7.2).
ConnectionId some_connection_id(Workbench& bench);

// A datagram of one Initial with a whole hello. It is a client's, unless the user gave connection
// IDs: the target may then be a client itself.
Draft make_initial(const VersionSpec& spec, const Keyring& keyring, Workbench& bench);

// These need a draft in which some packet opened.
void mutate_header(Draft& draft, Workbench& bench);
void mutate_version(Draft& draft, Workbench& bench);
void mutate_coalescing(Draft& draft, const Keyring& keyring, Workbench& bench);
void mutate_size(Draft& draft, Workbench& bench);
// Adds a packet from another datagram, with this one's IDs and Initial keys.
void coalesce(Draft& draft, Part added, Workbench& bench);

}  // namespace quicvet::mutator
