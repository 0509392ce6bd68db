// The file of known findings. docs/adapters.md describes it.
#pragma once

#include "fuzz/check/known.h"
#include "fuzz/os/files.h"

namespace quicvet::tool {

// Throws CannotRun with the file, the entry and what is wrong with it.
adapters::KnownFindings read_known_findings(const fs::path& path);

}  // namespace quicvet::tool
