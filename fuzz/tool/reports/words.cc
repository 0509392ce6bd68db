#include "fuzz/tool/reports/words.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "fuzz/os/scan.h"
#include "fuzz/os/terminal.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

std::string with_section(const SavedFinding& finding) {
  return finding.rule + (finding.section.empty() ? "" : " (" + finding.section + ")");
}

std::string labelled(std::string_view label, std::string_view value) {
  return value.empty() ? "" : fmt::format("  {:<11}{}\n", text(label, ":"), value);
}

std::string fuzzing_table(const Report& report) {
  std::vector<std::vector<std::string>> rows = {{"target", "executions", "sanitized", "seconds",
                                                 "edges", "new inputs", "stability", "result"}};
  bool with_sanitized = false;
  bool with_stability = false;
  for (const TargetReport& target : report.targets) {
    if (target.engine == kCheckEngine) continue;
    const std::uint64_t sanitized = target.sanitized.value_or(target.executions);
    with_sanitized = with_sanitized || sanitized != target.executions;
    with_stability = with_stability || target.stability;
    rows.push_back(
        {target.name, grouped(target.executions), grouped(sanitized),
         fmt::format("{:.1f}", target.seconds), text(target.edges), text(target.new_inputs),
         target.stability ? fmt::format("{:.1f}%", *target.stability) : "-", result_of(target)});
  }
  if (rows.size() == 1) return "";
  for (auto& row : rows) {
    if (!with_stability) row.erase(row.end() - 2);
    if (!with_sanitized) row.erase(row.begin() + 2);
  }
  return table(rows, text("l", std::string(rows[0].size() - 2, 'r'), "l"));
}

std::string rule_table(const Report& report) {
  std::vector<std::vector<std::string>> rows{{"result", "rule", "checks", "source"}};
  for (const RuleReport& rule : report.rules) {
    rows.push_back({rule.status, rule.id, text(rule.checks),
                    rule.reason.empty() ? rule.section : text("(", rule.reason, ")")});
  }
  return table(rows, "llrl") + "\n";
}

// What fails no run, a line each.
std::string remarks(const Report& report) {
  std::string words;
  for (const Fault& fault : faults_in(report, &TargetReport::notes)) {
    const SavedFinding& note = *fault.sightings.front().finding;
    words += text("Note: ", note.rule, ": ", before(note.message, "\n"), "\n");
  }
  for (const Fault& fault : faults_in(report, &TargetReport::known)) {
    const SavedFinding& known = *fault.sightings.front().finding;
    words += text("Known: ", known.rule, ": ", known.reason, "\n");
  }
  for (const check::KnownFinding& stale : report.stale) {
    words += text("Known finding no longer occurs: ", describe(stale), "\n");
  }
  for (const TargetReport& target : report.targets) {
    if (!target.stopped.empty()) words += text(target.name, ": ", target.stopped, "\n");
  }
  return words.empty() ? "" : words + "\n";
}

}  // namespace

std::string to_text(RunVerdict verdict) {
  constexpr std::array kWords{"passed", "stopped early", "failed", "could not be carried out"};
  return kWords.at(static_cast<std::size_t>(verdict));
}

std::string result_of(const TargetReport& target) {
  switch (verdict_of(target)) {
    case RunVerdict::passed: return "ok";
    case RunVerdict::stopped: return "stopped";
    case RunVerdict::failed: return counted(target.findings.size(), "finding");
    default: return target.error.empty() ? "not fuzzed" : "error";
  }
}

std::string tested_stacks(const Report& report) {
  if (!report.tested.empty()) return report.tested;
  const auto name_of = [](const std::optional<check::Stack>& stack) {
    return stack ? std::string(trimmed(stack->name + " " + stack->version)) : "";
  };
  const std::string client = name_of(report.client);
  const std::string server = name_of(report.server);
  if (client.empty() || server.empty() || client == server) return client.empty() ? server : client;
  return text(client, " against the server of ", server);
}

std::string describe(const Fault& fault, const fs::path& folder) {
  const SavedFinding& finding = *fault.sightings.front().finding;
  const auto path = [&](const std::string& file) {
    return file.empty() ? "" : shown(folder / file);
  };
  std::string words =
      text("Finding in ", fault.sightings.front().target->name, ": ", with_section(finding),
           finding.reproduced ? "\n" : " [did not reproduce]\n");
  for (const std::string_view line : lines_of(finding.message)) words += text("  ", line, "\n");
  if (finding.case_name != finding.rule) words += labelled("case", finding.case_name);
  // The other cases of its rule take one line, and each other rule one.
  std::vector<std::string> cases{finding.case_name};
  std::set<std::string> rules{finding.rule};
  for (const auto& [target, other] : std::span(fault.sightings).subspan(1)) {
    if (rules.insert(other->rule).second) {
      words += labelled("also", text(with_section(*other), ": ", before(other->message, "\n")));
    } else if (other->case_name.empty()) {
      words += labelled("also", path(other->input));
    } else if (other->rule == finding.rule && std::ranges::count(cases, other->case_name) == 0) {
      cases.push_back(other->case_name);
    }
  }
  words += labelled("also in", comma_separated({cases.begin() + 1, cases.end()}));
  for (const std::string& stored : finding.stored_as) words += labelled("kept as", stored);
  for (const std::string& file : finding.captures) words += labelled("capture", path(file));
  return words + labelled("input", path(finding.input)) + labelled("log", path(finding.log)) +
         labelled("reproduce", finding.reproduce) + labelled("keep", finding.keep);
}

std::string describe(const check::KnownFinding& entry) {
  return text(entry.rule,
              entry.case_name.empty() ? "" : text(" in the case \"", entry.case_name, "\""),
              entry.match.empty() ? "" : text(" \"", entry.match, "\""));
}

std::vector<std::string> errors_in(const Report& report) {
  std::vector<std::string> errors = report.errors;
  for (const TargetReport& target : report.targets) {
    if (!target.error.empty()) {
      errors.push_back(text(target.name, ": ", target.error));
    } else if (verdict_of(target) == RunVerdict::error) {
      errors.push_back(text(target.name, ": it was not fuzzed"));
    }
  }
  return errors;
}

std::string counts_of(const Report& report) {
  std::uint64_t cases = 0;
  for (const TargetReport& target : report.targets) cases += target.executions;
  const auto rules = [&](std::string_view status) {
    return std::ranges::count(report.rules, status, &RuleReport::status);
  };
  return text(counted(faults_in(report).size(), "finding"), ", ",
              faults_in(report, &TargetReport::known).size(), " known, ",
              counted(faults_in(report, &TargetReport::notes).size(), "note"), " in ",
              counted(cases, "case"), ". Of ", report.rules.size(), " rules, ", rules("pass"),
              " held, ", rules("finding") + rules("known") + rules("note"), " did not, and ",
              rules("skipped"), " were skipped.");
}

std::string as_terminal_text(const Report& report, const fs::path& folder, bool verbose) {
  std::string words;
  for (const Fault& fault : faults_in(report)) words += describe(fault, folder) + "\n";
  words += remarks(report) + fuzzing_table(report);
  if (report.rules.empty()) return words;
  return text(words, verbose ? rule_table(report) : "", counts_of(report), "\n");
}

}  // namespace quicvet::tool
