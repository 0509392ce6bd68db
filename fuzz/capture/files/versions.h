// The versions that captures hold, which are more than the library speaks.
#pragma once

#include "lib/wire/version_table.h"

namespace quicvet::capture {

// The rows of known_versions(), then the IETF drafts from 23 on and vendors' aliases. The added
// rows are for reading only: no rule judges their traffic, and no seed is made of its plaintext.
VersionTable readable_versions();

// Drafts 23 and 24 have no Retry Integrity Tag.
bool has_retry_tag(const VersionSpec& spec);
// Before draft 27, transport parameters have another encoding.
bool has_varint_parameters(const VersionSpec& spec);

// A header that stands before other packets in a datagram (draft-ietf-scone-protocol). Its top bit
// is part of a rate signal.
constexpr bool is_scone(Version version) { return (version.value & 0x7fffffff) == 0x6f7dc0fd; }

}  // namespace quicvet::capture
