// The short names of saved findings, such as vn-empty-ignored-3fa9c1.
#pragma once

#include "fuzz/os/files.h"

namespace quicvet::tool {

// `input` is relative to the output folder. The name follows from that path alone, so it stays good
// when a later run has replaced the reports.
std::string short_name(const fs::path& input);

// The inputs in and below `out`/findings/`folder` whose name is `start`, or begins with it.
std::vector<fs::path> findings_named(std::string_view start, const fs::path& out,
                                     const fs::path& folder);

}  // namespace quicvet::tool
