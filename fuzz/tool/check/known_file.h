// The file of known findings.
#pragma once

#include "fuzz/check/subject.h"
#include "fuzz/os/files.h"

namespace quicvet::tool {

// Throws CannotRun with the file, the entry and what is wrong with it.
check::KnownFindings read_known_findings(const fs::path& path);
void write_known_findings(const fs::path& path, const check::KnownFindings& known);

// An entry with a misspelt id covers nothing.
void warn_of_unknown_rules(const fs::path& path, const check::KnownFindings& known,
                           rules::Subjects subject);

}  // namespace quicvet::tool
