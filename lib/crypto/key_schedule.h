// From a connection ID or a TLS secret to keys (RFC 9001 sections 5.1, 5.2 and 6.1).
// Here and in all of crypto/, a fault inside libcrypto itself throws std::runtime_error.
#pragma once

#include "../wire/connection_id.h"
#include "../wire/version_table.h"
#include "secret.h"
#include "suite.h"

namespace quicvet::crypto {

struct KeyMaterial {
  Suite suite = kInitialSuite;
  Secret key;
  Secret iv;
  Secret header_key;
};

// `dcid` is that of the client's first Initial, or the SCID of a Retry.
Secret initial_secret(const VersionSpec& spec, ConnectionId dcid);
Secret initial_traffic_secret(const VersionSpec& spec, ConnectionId dcid, Role sender);
KeyMaterial initial_keys(const VersionSpec& spec, ConnectionId dcid, Role sender);

KeyMaterial derive_keys(const VersionSpec& spec, Suite suite, const Secret& secret);

// The secret after a key update. The header key stays that of the first secret.
Secret next_secret(const VersionSpec& spec, Suite suite, const Secret& secret);

}  // namespace quicvet::crypto
