// Mutations of the packets that opened: their headers, their version, and how they share a
// datagram.
#pragma once

#include "fuzz/mutator/plain_datagram.h"

namespace quicvet::mutator {

// Mostly 8 to 20 bytes: a server drops a first Initial with less (RFC 9000 section 7.2).
ConnectionId some_connection_id(Generator& gen);

// A datagram of one Initial with a whole hello. It is a client's, unless the user gave connection
// IDs: the target may then be a client itself.
PlainDatagram make_initial(const VersionSpec& spec, const Keyring& keyring, Generator& gen);

// These need a datagram in which some packet opened.
void mutate_header(PlainDatagram& datagram, Generator& gen);
void mutate_version(PlainDatagram& datagram, Generator& gen);
void mutate_coalescing(PlainDatagram& datagram, const Keyring& keyring, Generator& gen);
void mutate_size(PlainDatagram& datagram, Generator& gen);
// Adds a packet from another datagram, with this one's IDs and Initial keys.
void coalesce(PlainDatagram& datagram, Part added, Generator& gen);

}  // namespace quicvet::mutator
