// What ci/gate.sh checks in a checkout beside the quicvet command, and leaves in the output folder.
#pragma once

#include "fuzz/tool/reports/report.h"

namespace quicvet::tool {

// Adds gate/steps.txt, the steps' logs and llvm-cov's summary.
void add_gate_steps(const fs::path& out, Report& report);

}  // namespace quicvet::tool
