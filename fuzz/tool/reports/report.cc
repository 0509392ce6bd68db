#include "fuzz/tool/reports/report.h"

#include <algorithm>
#include <set>

namespace quicvet::tool {
namespace {

// Among the findings that are open to an attacker, a downgrade comes first.
std::pair<rules::Impact, bool> rank_of(const SavedFinding& finding) {
  constexpr auto kDowngradeRules = std::to_array<std::string_view>(
      {"stack.vn-validated", "stack.chosen-version-checked", "negotiation.no-downgrade",
       "negotiation.missing-after-vn", "negotiation.deployed-not-lost"});
  return {impact_of(finding), std::ranges::count(kDowngradeRules, finding.rule) == 0};
}

}  // namespace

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

std::vector<Fault> faults_in(const Report& report, FindingList list) {
  std::vector<Fault> faults;
  for (const TargetReport& target : report.targets) {
    for (const SavedFinding& finding : target.*list) {
      auto fault = std::ranges::find_if(faults, [&](const Fault& earlier) {
        return !finding.fault.empty() && earlier.lead().fault == finding.fault;
      });
      if (fault == faults.end()) fault = faults.emplace(fault);
      fault->sightings.push_back({&target, &finding});
    }
  }
  for (Fault& fault : faults) {
    // Of findings that are equally bad, the one that the others follow from leads.
    std::ranges::stable_sort(fault.sightings, {}, [](const Fault::Sighting& one) {
      const SavedFinding& finding = *one.finding;
      return std::tuple(rank_of(finding), finding.rule != finding.fault, !finding.follows.empty());
    });
  }
  std::ranges::stable_sort(faults, {}, [](const Fault& fault) { return rank_of(fault.lead()); });
  return faults;
}

void sort_by_impact(Report& report) {
  for (TargetReport& target : report.targets) {
    for (const auto& [status, list] : kFindingLists) {
      std::ranges::stable_sort(target.*list, {}, rank_of);
    }
  }
}

}  // namespace quicvet::tool
