// --capture, with the options that `inspect` has for reading one.
#pragma once

#include "fuzz/tool/subjects.h"

namespace quicvet::tool {

std::unique_ptr<SubjectKind> capture_kind();

}  // namespace quicvet::tool
