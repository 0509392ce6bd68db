#include "fuzz/tool/reports/page.h"

#include <fmt/format.h>

#include <algorithm>

#include "fuzz/os/terminal.h"
#include "fuzz/tool/reports/words.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// Keeps a summary within the 1 MiB that a job page takes.
constexpr std::size_t kLongestExchange = 8000;

std::string share_of(Covered covered) {
  if (covered.total == 0) return "-";
  return fmt::format(
      "{:.1f}% of {}",
      100 * static_cast<double>(covered.reached) / static_cast<double>(covered.total),
      grouped(covered.total));
}

Section summary_section(const Report& report) {
  Section section{.title = "Summary", .rows = {{"Impact", "Name", "What is wrong"}}};
  for (const FindingList list : {&TargetReport::findings, &TargetReport::tolerated}) {
    for (const Fault& fault : faults_in(report, list)) {
      section.rows.push_back(summary_row(fault, list == &TargetReport::tolerated));
      section.row_findings.push_back(&fault.lead());
    }
  }
  return section;
}

Section speaks_section(const Report& report) {
  Section section{.title = "What it speaks", .rows = {{"Feature", "Spoken"}}};
  for (const check::Feature& one : report.speaks) section.rows.push_back({one.name, one.words});
  return section;
}

Section faults_section(std::string title, const Report& report, FindingList list) {
  Section section{std::move(title)};
  for (const Fault& fault : faults_in(report, list)) {
    Block& block = section.blocks.emplace_back(block_of(fault));
    const SavedFinding& finding = fault.lead();
    if (list == &TargetReport::findings || list == &TargetReport::tolerated) continue;
    block.words = text(finding.message, "\n", finding.section.empty() ? "" : finding.section + "\n",
                       "Impact: ", name_of(impact_of(finding)), "\n",
                       finding.reason.empty() ? "" : "Known: " + finding.reason + "\n");
  }
  return section;
}

Section errors_section(const Report& report) {
  Section section{"Errors"};
  for (const std::string& error : errors_in(report)) section.blocks.push_back({"", error + "\n"});
  for (const GateStep& step : report.steps) {
    if (step.status == Exit::clean || step.log.empty()) continue;
    section.blocks.push_back({text("The ", step.name, " check failed"), step.log});
  }
  return section;
}

Section steps_section(const Report& report) {
  Section section{.title = "Checks", .rows = {{"Check", "Result", "Seconds"}}};
  for (const GateStep& step : report.steps) {
    section.rows.push_back({step.name, step.status == Exit::clean ? "ok" : "failed",
                            fmt::format("{:.0f}", step.seconds)});
  }
  return section;
}

Section battery_section(const Report& report) {
  Section section{.title = "Cases", .rows = {{"Target", "Result", "Cases", "Seconds"}}};
  for (const TargetReport& target : report.targets) {
    if (target.engine != kCheckEngine) continue;
    section.rows.push_back({target.name, result_of(target), grouped(target.executions),
                            fmt::format("{:.1f}", target.seconds)});
  }
  return section;
}

Section fuzzing_section(const Report& report) {
  Section section{.title = "Fuzzing",
                  .rows = {{"Target", "Result", "Engine", "Executions", "Sanitized", "Seconds",
                            "Edges", "New inputs"}}};
  for (const TargetReport& target : report.targets) {
    if (target.engine == kCheckEngine) continue;
    section.rows.push_back(
        {target.name, result_of(target), target.engine, grouped(target.executions),
         grouped(target.sanitized.value_or(target.executions)),
         fmt::format("{:.1f}", target.seconds), grouped(target.edges), grouped(target.new_inputs)});
  }
  return section;
}

Section stale_section(const Report& report) {
  Section section{.title = "Known findings that no longer occur", .rows = {{"Entry", "Reason"}}};
  for (const auto& entry : report.stale) section.rows.push_back({describe(entry), entry.reason});
  return section;
}

Section skipped_section(const Report& report) {
  Section section{.title = "Skipped rules", .rows = {{"Rule", "Statement", "Source", "Why"}}};
  for (const RuleReport& rule : report.rules) {
    if (rule.status != "skipped") continue;
    section.rows.push_back({rule.id, rule.statement, rule.section, rule.reason});
  }
  return section;
}

Section source_section(const Report& report) {
  Section section{.title = "Source coverage of the corpus",
                  .rows = {{"Source", "Lines", "Branches"}}};
  for (const FileCoverage& file : report.source_coverage) {
    section.rows.push_back({file.name, share_of(file.lines), share_of(file.branches)});
    section.row_links.push_back(file.page);
  }
  return section;
}

}  // namespace

std::vector<Section> sections_of(const Report& report) {
  std::vector sections{
      summary_section(report),
      errors_section(report),
      speaks_section(report),
      faults_section("Findings", report, &TargetReport::findings),
      faults_section("Findings that --fail-on tolerates", report, &TargetReport::tolerated),
      faults_section("Known findings", report, &TargetReport::known),
      stale_section(report),
      faults_section("Notes", report, &TargetReport::notes),
      steps_section(report),
      battery_section(report),
      fuzzing_section(report),
      skipped_section(report),
      source_section(report)};
  std::erase_if(sections,
                [](const Section& some) { return some.blocks.empty() && some.rows.size() < 2; });
  return sections;
}

std::vector<std::string> introduction_of(const Report& report) {
  std::vector<std::string> lines;
  if (report.client || report.server) lines.push_back(text("Tested: ", tested_stacks(report), "."));
  if (!report.rules.empty()) lines.push_back(counts_of(report));
  if (report.interrupted) lines.emplace_back("The run was interrupted.");
  for (const TargetReport& target : report.targets) {
    if (!target.stopped.empty()) lines.push_back(text(target.name, ": ", target.stopped, "."));
  }
  for (const std::string& warning : report.warnings)
    lines.push_back(text("Warning: ", warning, "."));
  if (report.seed) lines.push_back(text("Seed ", *report.seed, "."));
  return lines;
}

Block block_of(const Fault& fault) {
  const auto& [target, finding] = fault.sightings.front();
  return {text(target->name, ": ", finding->rule), describe(fault, {}),
          text(finding->exchange.substr(0, kLongestExchange),
               finding->exchange.size() > kLongestExchange ? "...\n" : ""),
          finding};
}

std::string markup_text(std::string_view words) {
  std::string safe;
  for (const char letter : printable(words)) {
    switch (letter) {
      case '&': safe += "&amp;"; break;
      case '<': safe += "&lt;"; break;
      case '>': safe += "&gt;"; break;
      case '"': safe += "&quot;"; break;
      case '\'': safe += "&#39;"; break;
      default: safe += letter;
    }
  }
  return safe;
}

}  // namespace quicvet::tool
