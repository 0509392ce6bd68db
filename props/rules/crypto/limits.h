// The rule for what a caller may ask of the library.
#pragma once

#include "props/rules/crypto/protection.h"

namespace quicvet::rules {

// Fuzz inputs name a limit by its place, modulo this: it stays as it is, and places that have no
// limit yet check nothing.
inline constexpr std::size_t kLimitPlaces = 32;

// The library takes a value at the limit in this place, and refuses the first beyond it. `packet`
// can be sealed, and supplies all else.
Verdict limit_is_kept(std::size_t place, const PacketCase& packet);

}  // namespace quicvet::rules
