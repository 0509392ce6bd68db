// How a fuzzer hands its battery to AFL++, whose mutators run in another process.
#pragma once

#include "fuzz/check/cases/mutation.h"

namespace quicvet::check {

inline constexpr const char* kBatteryVariable = "QUICVET_BATTERY_FILE";

bool write_battery(const char* path, const Battery& battery);
// Empty if it cannot be read.
Battery read_battery(const char* path);

}  // namespace quicvet::check
