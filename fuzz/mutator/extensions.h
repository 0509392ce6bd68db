// The extensions of a TLS hello (RFC 8446 section 4.2).
#pragma once

#include "fuzz/mutator/lists.h"
#include "lib/wire/tls.h"

namespace quicvet::mutator {

Items split_extensions(Bytes list);
// Whether some version of QUIC has its transport parameters under that number.
bool carries_parameters(std::uint16_t extension_type);

// What a TLS 1.3 stack needs to answer the hello; a client's lack the transport parameters.
Bytes make_extensions(Role sender, Generator& gen);
Bytes mutate_extensions(Bytes list, Generator& gen);

// A list of 16-bit codepoints, such as cipher suites, without its length.
Bytes mutate_codepoints(Bytes list, Generator& gen);

}  // namespace quicvet::mutator
