#include "fuzz/tool/reports/report.h"

#include <algorithm>
#include <set>

namespace quicvet::tool {

RunVerdict verdict_of(const TargetReport& target) {
  if (!target.findings.empty()) return RunVerdict::failed;
  if (!target.error.empty() || target.executions == 0) return RunVerdict::error;
  return target.stopped.empty() ? RunVerdict::passed : RunVerdict::stopped;
}

RunVerdict verdict_of(const Report& report) {
  std::set<RunVerdict> parts;
  for (const TargetReport& target : report.targets) parts.insert(verdict_of(target));
  for (const GateStep& step : report.steps) {
    if (step.status == Exit::findings) parts.insert(RunVerdict::failed);
    if (step.status == Exit::failure) parts.insert(RunVerdict::error);
  }
  if (report.targets.empty() || !report.errors.empty()) parts.insert(RunVerdict::error);
  if (report.interrupted) parts.insert(RunVerdict::stopped);
  for (const RunVerdict worst : {RunVerdict::failed, RunVerdict::error, RunVerdict::stopped}) {
    if (parts.contains(worst)) return worst;
  }
  return RunVerdict::passed;
}

Exit exit_status(RunVerdict verdict) {
  if (verdict == RunVerdict::failed) return Exit::findings;
  return verdict == RunVerdict::error ? Exit::failure : Exit::clean;
}

std::vector<Fault> faults_in(const Report& report, std::vector<SavedFinding> TargetReport::*list) {
  std::vector<Fault> faults;
  for (const TargetReport& target : report.targets) {
    for (const SavedFinding& finding : target.*list) {
      auto fault = std::ranges::find_if(faults, [&](const Fault& earlier) {
        return !finding.fault.empty() && earlier.sightings.front().finding->fault == finding.fault;
      });
      if (fault == faults.end()) fault = faults.emplace(fault);
      // The rule that a fault is named for leads.
      const bool leads = finding.rule == finding.fault && !fault->sightings.empty() &&
                         fault->sightings.front().finding->rule != finding.rule;
      fault->sightings.insert(leads ? fault->sightings.begin() : fault->sightings.end(),
                              {&target, &finding});
    }
  }
  return faults;
}

}  // namespace quicvet::tool
