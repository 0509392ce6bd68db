// How much use a key can bear (RFC 9001 section 6.6).
#pragma once

#include "../wire/version_table.h"
#include "suite.h"

namespace quicvet::crypto {

// Plain numbers, so that a test can lower them.
struct AeadLimits {
  std::uint64_t confidentiality;  // Packets that one key may seal.
  std::uint64_t integrity;        // Packets that may fail to open.
  bool integrity_is_per_key;      // As in draft-29; RFC 9001 counts over the connection.
};

AeadLimits aead_limits(const VersionSpec& spec, Suite suite);

}  // namespace quicvet::crypto
