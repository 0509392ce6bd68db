#include "fuzz/tool/gate/results.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <sstream>

#include "fuzz/os/error.h"
#include "fuzz/os/terminal.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// Keeps a summary within the 1 MiB that a job page takes.
constexpr std::size_t kLongestExcerpt = 8000;

std::string log_tail(const fs::path& path) {
  const Buffer log = read_file(path, SIZE_MAX);
  if (log.size() <= kLongestExcerpt) return std::string(as_text(log));
  return text("[the whole log is gate/", path.filename().string(), "]\n...",
              as_text(Bytes(log).last(kLongestExcerpt)));
}

// A line of gate/steps.txt is NAME EXIT_STATUS SECONDS.
std::vector<GateStep> read_steps(const fs::path& folder) {
  const Buffer content = read_file(folder / "steps.txt");
  std::vector<GateStep> steps;
  for (const std::string_view line : lines_of(as_text(content))) {
    GateStep& step = steps.emplace_back();
    int status = 0;
    if (!(std::istringstream(std::string(line)) >> step.name >> status >> step.seconds)) {
      throw CannotRun(text(shown(folder / "steps.txt"), " is damaged at: ", line));
    }
    step.passed = status == 0;
    step.log = log_tail(folder / (step.name + ".log"));
  }
  return steps;
}

FileCoverage file_coverage(std::string name, std::string page, const nlohmann::json& summary) {
  const auto covered = [&](const char* what) {
    return Covered{summary.at(what).at("covered"), summary.at(what).at("count")};
  };
  return {std::move(name), std::move(page), covered("lines"), covered("branches")};
}

// What `llvm-cov export -summary-only` wrote.
std::vector<FileCoverage> read_coverage(const fs::path& summary) {
  if (!fs::exists(summary)) return {};
  try {
    const auto data = nlohmann::json::parse(as_text(read_file(summary))).at("data").at(0);
    std::vector files = {file_coverage("all of lib/", "coverage/index.html", data.at("totals"))};
    for (const auto& file : data.at("files")) {
      const std::string path = file.at("filename");
      files.push_back(file_coverage(path.substr(path.rfind("/lib/") + 1),
                                    "coverage/coverage" + path + ".html", file.at("summary")));
    }
    return files;
  } catch (const nlohmann::json::exception& error) {
    throw CannotRun(text(shown(summary), " is no summary from llvm-cov: ", error.what()));
  }
}

std::string share_of(Covered covered) {
  if (covered.total == 0) return "-";
  return fmt::format(
      "{:.1f}% of {}",
      100 * static_cast<double>(covered.reached) / static_cast<double>(covered.total),
      grouped(covered.total));
}

}  // namespace

bool GateResults::passed() const {
  return !report.targets.empty() && std::ranges::all_of(report.targets, is_clean) &&
         std::ranges::all_of(steps, &GateStep::passed);
}

GateResults read_results(const fs::path& out, bool gate) {
  GateResults results;
  // A gate whose fuzzers could not start still has its steps to show.
  if (!gate || fs::exists(out / "report.json")) results.report = read_report(out);
  if (gate) {
    results.steps = read_steps(out / "gate");
    results.coverage = read_coverage(out / "coverage" / "summary.json");
  }
  return results;
}

Rows target_rows(const Report& report) {
  Rows rows = {{"Target", "Result", "Engine", "Executions", "Seconds", "Edges", "New inputs"}};
  for (const TargetReport& target : report.targets) {
    rows.push_back({target.name, result_of(target), target.engine, grouped(target.executions),
                    fmt::format("{:.1f}", target.seconds), grouped(target.edges),
                    grouped(target.new_inputs)});
  }
  return rows;
}

Rows step_rows(const std::vector<GateStep>& steps) {
  Rows rows = {{"Check", "Result", "Seconds"}};
  for (const GateStep& step : steps) {
    rows.push_back({step.name, step.passed ? "ok" : "failed", fmt::format("{:.0f}", step.seconds)});
  }
  return rows;
}

Rows coverage_rows(const std::vector<FileCoverage>& coverage) {
  Rows rows = {{"Source", "Lines", "Branches"}};
  for (const FileCoverage& file : coverage) {
    rows.push_back({file.name, share_of(file.lines), share_of(file.branches)});
  }
  return rows;
}

bool is_clean(const TargetReport& target) {
  return target.findings.empty() && target.error.empty() && target.executions > 0;
}

std::string finding_text(const Finding& finding, const TargetReport& target) {
  std::string words = describe(finding, target.name, {});
  if (finding.decoded.empty()) return words;
  return text(words, "\nThe input:\n", finding.decoded.substr(0, kLongestExcerpt),
              finding.decoded.size() > kLongestExcerpt ? "...\n" : "");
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
