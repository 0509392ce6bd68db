// The cases that follow a battery.
#pragma once

#include "fuzz/check/cases/encoding.h"

namespace quicvet::check {

// Case `index` of a target: the battery's, and past its end a mutation that `seed` decides.
Buffer case_at(const Battery& battery, std::uint64_t seed, std::uint64_t index);

}  // namespace quicvet::check
