// The rule for what a server does with a datagram of no connection (RFC 9000 section 5.2.2).
#pragma once

#include "lib/negotiation/server.h"
#include "props/rules/rule.h"

namespace quicvet::rules {

struct Listener {
  const negotiation::ServerConfig& config;
  VersionTable table;
};

// It is dropped, read, or answered with the Offered Versions. `is_initial`: it starts with a
// well-formed Initial of a version in the table.
Verdict first_datagram_is_screened(const Listener& listener, Bytes datagram, bool is_initial,
                                   std::uint8_t random_bits);

// The same for any bytes, at a server of v1 and v2. They are padded to 1,200 unless the last is
// odd.
Verdict first_datagram_is_screened(Bytes start);

}  // namespace quicvet::rules
