// What a server or client has written about its own crash.
#pragma once

#include "fuzz/check/player/link.h"
#include "fuzz/check/subject.h"

namespace quicvet::check {

// Where in a standard error the report of a sanitizer or of a panic starts, or npos. Its program
// has crashed, even if a wrapper, a supervisor or another thread lives on.
std::size_t start_of_crash_report(std::string_view errors);
// Whether a sanitizer's report there still lacks its end.
bool is_unfinished(std::string_view report);

// The cause that a trace names, such as "heap-buffer-overflow in parse_retry"; or nothing.
std::string traced_cause(const Ending& ending);

// `who` "ended with signal 11 (Segmentation fault)", with the cause or else its last line. The
// finding is named by the cause; without one, by how it ended and on which case.
Finding crash_finding(const Ending& ending, Role who, const std::string& full_case_name);

// Older files of known findings name a crash or a hang by its case alone. `finding` takes that name
// if only so does an entry cover it.
void keep_known_name(Finding& finding, const std::string& case_name, const KnownFindings& known);

}  // namespace quicvet::check
