// What the libcrypto provider in use has to offer. A FIPS provider, for one, has no ChaCha20.
#pragma once

#include "suite.h"

namespace quicvet::crypto {

// Whether libcrypto has the suite's AEAD and its cipher for header protection. Aead and HeaderMask
// throw for a suite that it lacks. libcrypto is asked once: choose providers before the first call.
bool is_available(Suite suite);

}  // namespace quicvet::crypto
