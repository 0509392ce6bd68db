// Chooses what to do with a datagram.
#pragma once

#include "fuzz/mutator/keyring.h"

namespace quicvet::mutator {

// 1 to `max_size` bytes, which is at least 1. With a `donor`, part of that goes into the result.
Bytes mutate(Bytes datagram, std::optional<Bytes> donor, std::size_t max_size, Keyring& keyring,
             Generator& gen);

}  // namespace quicvet::mutator
