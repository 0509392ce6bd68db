// The values of options that several verbs have. Each throws CannotRun with the option's name.
#pragma once

#include <cstdint>
#include <string_view>

#include "fuzz/os/clock.h"

namespace quicvet::tool {

inline constexpr std::string_view kDefaultOut = "quicvet-out";

// "60", "1.5", "90s", "10m" or "2h": more than nothing, and at most a year.
Seconds parse_time(std::string_view value, std::string_view option = "--time");

// A whole number from `least` to `most`.
std::uint64_t parse_number(std::string_view value, std::string_view option, std::uint64_t least,
                           std::uint64_t most);

}  // namespace quicvet::tool
