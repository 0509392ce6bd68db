// How programs that were built with the sanitizers are started.
#pragma once

#include "fuzz/os/process.h"

namespace quicvet {

// One input may take this much memory.
inline constexpr int kMemoryLimitMb = 2048;

// With every fault made fatal and readable. `options` come last, and so prevail over ours and the
// user's.
Command with_sanitizer_options(Command command, std::string_view options);

// LeakSanitizer stops threads with ptrace, which debuggers and some containers deny. `program`
// must end by itself when it has no arguments.
bool can_detect_leaks(const fs::path& program);

// Why a program ended before it ran an input, with advice where the cause is known.
std::string cannot_start(const fs::path& program, const ProcessResult& outcome);

}  // namespace quicvet
