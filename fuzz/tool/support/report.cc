#include "fuzz/tool/support/report.h"

#include <cmath>
#include <nlohmann/json.hpp>

#include "fuzz/os/error.h"
#include "fuzz/os/terminal.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

using ReportJson = nlohmann::ordered_json;

constexpr int kReportFormat = 1;

double rounded(double seconds) { return std::round(seconds * 100) / 100; }

ReportJson finding_to_json(const Finding& finding) {
  return {{"rule", finding.rule},
          {"message", finding.message},
          {"input", finding.input},
          {"section", finding.section},
          {"kind", finding.kind},
          {"reproduced", finding.reproduced},
          {"reproduce", finding.reproduce},
          {"decoded", finding.decoded},
          {"log", finding.log}};
}

Finding finding_from_json(const ReportJson& json) {
  return {.rule = json.at("rule"),
          .message = json.at("message"),
          .input = json.at("input"),
          .section = json.value("section", ""),
          .kind = json.value("kind", "rule"),
          .reproduce = json.value("reproduce", ""),
          .decoded = json.value("decoded", ""),
          .log = json.value("log", ""),
          .reproduced = json.value("reproduced", true)};
}

ReportJson target_to_json(const TargetReport& target) {
  ReportJson json = {{"name", target.name},
                     {"engine", target.engine},
                     {"executions", target.executions},
                     {"seconds", rounded(target.seconds)},
                     {"edges", target.edges},
                     {"new_inputs", target.new_inputs},
                     {"findings", ReportJson::array()},
                     {"coverage", ReportJson::array()}};
  for (const Finding& finding : target.findings) {
    json["findings"].push_back(finding_to_json(finding));
  }
  for (const CoveragePoint& point : target.coverage) {
    json["coverage"].push_back({{"seconds", rounded(point.seconds)}, {"edges", point.edges}});
  }
  if (target.stability) json["stability"] = *target.stability;
  if (!target.error.empty()) json["error"] = target.error;
  return json;
}

TargetReport target_from_json(const ReportJson& json) {
  TargetReport target{.name = json.at("name"),
                      .engine = json.at("engine"),
                      .executions = json.at("executions"),
                      .seconds = json.at("seconds"),
                      .edges = json.at("edges"),
                      .new_inputs = json.value("new_inputs", std::uint64_t{0}),
                      .error = json.value("error", "")};
  for (const ReportJson& finding : json.at("findings")) {
    target.findings.push_back(finding_from_json(finding));
  }
  for (const ReportJson& point : json.value("coverage", ReportJson::array())) {
    target.coverage.push_back({point.at("seconds"), point.at("edges")});
  }
  if (json.contains("stability")) target.stability = json.at("stability").get<double>();
  return target;
}

}  // namespace

void write_report(const fs::path& folder, const Report& report, std::string_view more) {
  ReportJson json = {{"format", kReportFormat}, {"interrupted", report.interrupted}};
  if (report.seed) json["seed"] = *report.seed;
  json["targets"] = ReportJson::array();
  for (const TargetReport& target : report.targets) {
    json["targets"].push_back(target_to_json(target));
  }
  json.update(ReportJson::parse(more));
  const std::string content = json.dump(1, ' ', false, ReportJson::error_handler_t::replace);
  write_file(folder / "report.json", as_bytes(content + "\n"));
}

Report read_report(const fs::path& folder) {
  const fs::path path = folder / "report.json";
  try {
    const ReportJson json = ReportJson::parse(as_text(read_file(path)));
    if (json.at("format") != kReportFormat) {
      throw CannotRun(text(shown(path), " has format ", json.at("format").dump(),
                           ", and this quicvet reads format ", kReportFormat));
    }
    Report report{.interrupted = json.value("interrupted", false)};
    if (json.contains("seed")) report.seed = json.at("seed").get<std::uint64_t>();
    for (const ReportJson& target : json.at("targets")) {
      report.targets.push_back(target_from_json(target));
    }
    return report;
  } catch (const ReportJson::exception& error) {
    throw CannotRun(text(shown(path), " is no report: ", error.what()));
  }
}

std::string result_of(const TargetReport& target) {
  if (!target.findings.empty()) return counted(target.findings.size(), "finding");
  if (!target.error.empty()) return "error";
  return target.executions > 0 ? "ok" : "not fuzzed";
}

std::string describe(const Finding& finding, const std::string& target, const fs::path& folder) {
  std::string words = text("Finding in ", target, ": ", finding.rule);
  if (!finding.section.empty()) words += text(" (", finding.section, ")");
  words += finding.reproduced ? "\n" : " [did not reproduce]\n";
  for (const std::string_view line : lines_of(finding.message)) words += text("  ", line, "\n");
  if (!finding.input.empty()) words += text("  input:     ", shown(folder / finding.input), "\n");
  if (!finding.log.empty()) words += text("  log:       ", shown(folder / finding.log), "\n");
  if (!finding.reproduce.empty()) words += text("  reproduce: ", finding.reproduce, "\n");
  return words;
}

}  // namespace quicvet::tool
