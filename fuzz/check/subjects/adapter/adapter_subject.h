// A stack behind an adapter, run in worker processes.
#pragma once

#include <memory>

#include "fuzz/check/subject.h"
#include "fuzz/os/files.h"

namespace quicvet::check {

// `adapter` and `server`, which may be empty, are shipped adapters' names or files. `programs` is
// libexec/quicvet/adapter. Throws CannotRun with the cause if an adapter does not load.
std::unique_ptr<Subject> open_adapter(const fs::path& programs, const std::string& adapter,
                                      const std::string& server);

}  // namespace quicvet::check
