// Where a process that hangs is.
#pragma once

#include <string>

#include "fuzz/os/process.h"

namespace quicvet {

// Ends `process` as having timed out. Returns the stacks of its threads from gdb, if that is
// installed, and what it writes on SIGABRT: Go's runtime and the sanitizers write their stacks.
std::string end_with_backtrace(Process& process);

}  // namespace quicvet
