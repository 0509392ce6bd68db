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

// "a, b, c and 9 more"
std::string first_few(std::vector<std::string> words, std::size_t most) {
  const std::size_t others = words.size() - std::min(words.size(), most);
  words.resize(words.size() - others);
  return comma_separated(words) + (others > 0 ? text(" and ", others, " more") : "");
}

// What fails no run, a line each.
std::string remarks(const Report& report) {
  std::string words;
  for (const Fault& fault : faults_in(report, &TargetReport::notes)) {
    words += text("Note: ", fault.lead().rule, ": ", before(fault.lead().message, "\n"), "\n");
  }
  for (const Fault& fault : faults_in(report, &TargetReport::known)) {
    words += text("Known: ", fault.lead().rule, ": ", fault.lead().reason, "\n");
  }
  // The cases of one entry stand together, and have one reason.
  for (auto stale = report.stale.begin(); stale != report.stale.end();) {
    std::vector<std::string> cases;
    for (const auto first = stale; stale != report.stale.end() && stale->reason == first->reason;
         ++stale) {
      cases.push_back(describe(*stale));
    }
    words += text("Known finding no longer occurs: ", first_few(cases, 3), "\n");
  }
  for (const TargetReport& target : report.targets) {
    if (!target.stopped.empty()) words += text(target.name, ": ", target.stopped, "\n");
  }
  return words.empty() ? "" : words + "\n";
}

std::string cut_to(std::string line, std::size_t width) {
  if (line.size() <= width) return line;
  constexpr std::size_t kLongestWord = 20;
  const std::size_t room = width - 4;
  const std::size_t blank = line.rfind(' ', room);
  return line.substr(0, blank != line.npos && blank + kLongestWord > room ? blank : room) + " ...";
}

// With the lines that follow it, it fits a screen of 120 by 24.
std::string findings_table(const Report& report) {
  constexpr std::size_t kWidth = 120;
  constexpr std::size_t kMostRows = 18;
  std::vector<std::vector<std::string>> rows{{"impact", "name", "what is wrong"}};
  for (const FindingList list : {&TargetReport::findings, &TargetReport::tolerated}) {
    for (const Fault& fault : faults_in(report, list)) {
      rows.push_back(summary_row(fault, list == &TargetReport::tolerated));
    }
  }
  if (rows.size() == 1) return "";
  const std::size_t others = rows.size() - std::min(rows.size(), kMostRows + 1);
  rows.resize(rows.size() - others);
  const std::string whole = printable(table(rows, "lll"));
  std::string lines;
  for (const std::string_view line : lines_of(whole))
    lines += cut_to(std::string(line), kWidth) + "\n";
  return lines + (others > 0 ? text("and ", others, " more, which are described above\n") : "");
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

std::string describe(const Fault& fault, const fs::path& folder, bool all_files) {
  const SavedFinding& finding = fault.lead();
  const auto path = [&](const std::string& file) {
    return file.empty() ? "" : shown(folder / file);
  };
  std::string words =
      text("Finding in ", fault.sightings.front().target->name, ": ", with_section(finding),
           finding.reproduced ? "\n" : " [did not reproduce]\n");
  for (const std::string_view line : lines_of(finding.message)) words += text("  ", line, "\n");
  words += labelled("impact", name_of(impact_of(finding)));
  if (finding.case_name != finding.rule) words += labelled("case", finding.case_name);
  // The other cases of its rule take one line, and each other rule one.
  std::vector<std::string> cases{finding.case_name};
  std::set<std::string> rules{finding.rule};
  for (const auto& [target, other] : std::span(fault.sightings).subspan(1)) {
    if (rules.insert(other->rule).second) {
      const bool is_cause = other->rule == finding.fault || other->rule == finding.follows;
      words += labelled(is_cause ? "cause" : "also",
                        text(with_section(*other), ": ", before(other->message, "\n")));
    } else if (other->case_name.empty()) {
      words += labelled("also", all_files ? path(other->input_file) : other->name);
    } else if (other->rule == finding.rule && std::ranges::count(cases, other->case_name) == 0) {
      cases.push_back(other->case_name);
    }
  }
  words +=
      labelled("also in", first_few({cases.begin() + 1, cases.end()}, all_files ? SIZE_MAX : 3));
  for (const std::string& stored : finding.kept_as) words += labelled("kept as", stored);
  if (!all_files) {
    // Only the log has the whole trace of a crash.
    if (impact_of(finding) == rules::kCrash) words += labelled("log", path(finding.log_file));
    return words + labelled("reproduce", finding.reproduce);
  }
  for (const std::string& file : finding.captures) words += labelled("capture", path(file));
  return words + labelled("input", path(finding.input_file)) +
         labelled("log", path(finding.log_file)) + labelled("reproduce", finding.reproduce) +
         labelled("keep", finding.keep);
}

std::vector<std::string> summary_row(const Fault& fault, bool is_tolerated) {
  const SavedFinding& finding = fault.lead();
  // A message may open with the route, which is also the first line of the exchange.
  std::string_view wrong = before(finding.message, "\n");
  const std::string route = text(before(finding.exchange, "\n"), ": ");
  if (wrong.starts_with(route)) wrong.remove_prefix(route.size());
  // A sanitizer's headline does not name the function.
  const std::string place = finding.kind == "rule"      ? ""
                            : finding.case_name.empty() ? finding.rule
                                                        : finding.case_name;
  return {
      std::string(name_of(impact_of(finding))), finding.name.empty() ? finding.rule : finding.name,
      text(is_tolerated ? "(tolerated) " : "", contains(wrong, place) ? "" : place + ": ", wrong)};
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
  const std::size_t tolerated = faults_in(report, &TargetReport::tolerated).size();
  return text(counted(faults_in(report).size(), "finding"), ", ",
              tolerated > 0 ? text(tolerated, " tolerated, ") : "",
              faults_in(report, &TargetReport::known).size(), " known, ",
              counted(faults_in(report, &TargetReport::notes).size(), "note"), " in ",
              counted(cases, "case"), ". Of ", report.rules.size(), " rules, ", rules("pass"),
              " held, ", std::ssize(report.rules) - rules("pass") - rules("skipped"),
              " did not, and ", rules("skipped"), " were skipped.");
}

std::string as_terminal_text(const Report& report, const fs::path& folder, bool verbose) {
  std::string words;
  for (const FindingList list : {&TargetReport::findings, &TargetReport::tolerated}) {
    for (const Fault& fault : faults_in(report, list)) {
      words += describe(fault, folder, verbose) + "\n";
    }
  }
  words += remarks(report);
  if (verbose && !report.rules.empty()) words += rule_table(report);
  const std::string fuzzing = fuzzing_table(report);
  const std::string findings = findings_table(report);
  return text(words, fuzzing, fuzzing.empty() || findings.empty() ? "" : "\n", findings,
              report.rules.empty() ? "" : counts_of(report) + "\n");
}

}  // namespace quicvet::tool
