// report.json. Only the fields that format 1 began with are required of a stored one.
#include <algorithm>
#include <cmath>

#include "fuzz/tool/reports/report.h"
#include "fuzz/tool/support/json_file.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

constexpr int kReportFormat = 1;
constexpr std::size_t kMaxReportSize = std::size_t{64} << 20;
constexpr std::array<std::string_view, 4> kVerdictNames{"passed", "stopped", "failed", "error"};

// Each type lists its fields once, for the writer and the reader below. `field` is one that may be
// missing, `sparse` one that is also left out when it is empty, and `derived` one that is not read.
void fields(auto& json, check::Event& event) {
  json.field("sender", event.sender);
  json.required("words", event.words);
  json.sparse("offending", event.is_offending);
}

void fields(auto& json, SavedFinding& finding) {
  json.required("rule", finding.rule);
  json.required("message", finding.message);
  json.required("input", finding.input_file);
  json.derived("impact", name_of(impact_of(finding)));
  json.sparse("name", finding.name);
  json.field("section", finding.section);
  json.field("kind", finding.kind);
  json.field("reproduced", finding.reproduced);
  json.field("reproduce", finding.reproduce);
  json.field("keep", finding.keep);
  json.field("decoded", finding.exchange);
  json.field("log", finding.log_file);
  json.field("battery", finding.in_battery);
  json.sparse("case", finding.case_name);
  json.sparse("released_id", finding.released_id);
  json.sparse("captures", finding.captures);
  json.sparse("stored_as", finding.kept_as);
  json.sparse("follows", finding.follows);
  json.sparse("fault", finding.fault);
  json.sparse("reason", finding.reason);
  json.sparse("events", finding.events);
}

void fields(auto& json, CoveragePoint& point) {
  json.required("seconds", point.seconds);
  json.required("edges", point.edges);
}

void fields(auto& json, TargetReport& target) {
  json.required("name", target.name);
  json.required("engine", target.engine);
  json.required("executions", target.executions);
  json.field("sanitized_executions", target.sanitized);
  json.required("seconds", target.seconds);
  json.required("edges", target.edges);
  json.field("new_inputs", target.new_inputs);
  json.required("findings", target.findings);
  json.sparse("tolerated", target.tolerated);
  json.sparse("known", target.known);
  json.sparse("notes", target.notes);
  json.field("coverage", target.coverage);
  json.field("stability", target.stability);
  json.sparse("error", target.error);
  json.sparse("stopped", target.stopped);
}

void fields(auto& json, check::Stack& stack) {
  json.required("name", stack.name);
  json.field("version", stack.version);
  json.field("profile", stack.profile);
}

void fields(auto& json, check::Feature& feature) {
  json.required("name", feature.name);
  json.required("words", feature.words);
}

void fields(auto& json, RuleReport& rule) {
  json.required("id", rule.id);
  json.required("status", rule.status);
  json.field("checks", rule.checks);
  json.field("section", rule.section);
  json.field("statement", rule.statement);
  json.sparse("reason", rule.reason);
}

void fields(auto& json, check::KnownFinding& entry) {
  json.required("rule", entry.rule);
  json.field("match", entry.match);
  json.sparse("case", entry.case_name);
  json.field("reason", entry.reason);
}

void fields(auto& json, GateStep& step) {
  json.required("name", step.name);
  json.required("status", step.status);
  json.field("seconds", step.seconds);
  json.sparse("log", step.log);
}

void fields(auto& json, FileCoverage& file) {
  json.required("name", file.name);
  json.required("page", file.page);
  json.required("lines_reached", file.lines.reached);
  json.required("lines", file.lines.total);
  json.required("branches_reached", file.branches.reached);
  json.required("branches", file.branches.total);
}

void fields(auto& json, Report& report) {
  json.field("errors", report.errors);
  json.field("warnings", report.warnings);
  json.field("interrupted", report.interrupted);
  json.field("seed", report.seed);
  json.required("targets", report.targets);
  json.sparse("tested", report.tested);
  json.field("adapter", report.client);
  json.field("server", report.server);
  json.sparse("speaks", report.speaks);
  json.sparse("rules", report.rules);
  if (!report.rules.empty()) json.field("stale", report.stale);
  json.sparse("steps", report.steps);
  json.sparse("source_coverage", report.source_coverage);
}

template <typename T>
constexpr bool kIsScalar = std::is_scalar_v<T> || std::is_same_v<T, std::string>;

struct FieldWriter {
  Json& object;

  template <typename T>
  static Json value_of(T& value) {
    if constexpr (std::is_floating_point_v<T>) {
      return std::round(value * 100) / 100;
    } else if constexpr (std::is_same_v<T, Role>) {
      return text(value);
    } else if constexpr (kIsScalar<T>) {
      return value;
    } else if constexpr (std::ranges::range<T>) {
      Json list = Json::array();
      for (auto& element : value) list.push_back(value_of(element));
      return list;
    } else {
      Json json = Json::object();
      FieldWriter writer{json};
      fields(writer, value);
      return json;
    }
  }

  void required(const char* name, auto& value) { object[name] = value_of(value); }
  void field(const char* name, auto& value) { required(name, value); }
  template <typename T>
  void field(const char* name, std::optional<T>& value) {
    if (value) required(name, *value);
  }
  void sparse(const char* name, auto& value) {
    if (!value.empty()) required(name, value);
  }
  void sparse(const char* name, bool& value) {
    if (value) required(name, value);
  }
  void derived(const char* name, std::string_view value) { object[name] = value; }
};

struct FieldReader {
  const Json& object;

  template <typename T>
  static void read(const Json& json, T& value) {
    if constexpr (std::is_same_v<T, Role>) {
      value = json == text(Role::server) ? Role::server : Role::client;
    } else if constexpr (kIsScalar<T>) {
      json.get_to(value);
    } else if constexpr (std::ranges::range<T>) {
      for (const Json& element : json.get_ref<const Json::array_t&>()) {
        read(element, value.emplace_back());
      }
    } else {
      FieldReader reader{json};
      fields(reader, value);
    }
  }

  void required(const char* name, auto& value) { read(object.at(name), value); }
  void field(const char* name, auto& value) {
    if (object.contains(name)) required(name, value);
  }
  template <typename T>
  void field(const char* name, std::optional<T>& value) {
    if (object.contains(name)) required(name, value.emplace());
  }
  void sparse(const char* name, auto& value) { field(name, value); }
  void derived(const char* /*name*/, std::string_view /*value*/) {}
};

Json broken_by(const Report& report, const std::string& rule) {
  Json broken = Json::array();
  for (const TargetReport& target : report.targets) {
    for (const auto& [status, list] : kFindingLists) {
      for (const SavedFinding& finding : target.*list) {
        if (finding.rule != rule && finding.released_id != rule) continue;
        broken.push_back({{"status", status},
                          {"message", finding.message},
                          {"case", finding.case_name},
                          {"target", target.name},
                          {"input", finding.input_file},
                          {"battery", finding.in_battery}});
      }
    }
  }
  return broken;
}

// The table with which the other reports open.
Json summary_of(const Report& report) {
  Json rows = Json::array();
  for (const auto& [status, list] : kFindingLists) {
    for (const Fault& fault : faults_in(report, list)) {
      rows.push_back({{"status", status},
                      {"impact", name_of(impact_of(fault.lead()))},
                      {"name", fault.lead().name},
                      {"rule", fault.lead().rule},
                      {"case", fault.lead().case_name},
                      {"fault", fault.lead().fault}});
    }
  }
  return rows;
}

// One without a verdict has its known findings and notes under the rules alone, and does not say
// whether a stack that crashed was tested to the end.
void complete_early_report(const Json& json, Report& report) {
  for (const Json& rule : json.value("rules", Json::array())) {
    for (const Json& broken : rule.value("broken", Json::array())) {
      const auto target =
          std::ranges::find(report.targets, broken.value("target", ""), &TargetReport::name);
      if (target == report.targets.end() || broken.at("status") == "finding") continue;
      SavedFinding finding{{.rule = rule.at("id"), .message = broken.at("message")}};
      finding.input_file = broken.at("input");
      finding.section = rule.value("section", "");
      (broken.at("status") == "note" ? target->notes : target->known).push_back(finding);
      if (finding.rule == check::kNoCrashRule || finding.rule == check::kNoHangRule) {
        target->stopped = "it may have been stopped by its crashes or hangs";
      }
    }
  }
  if (!report.rules.empty() && std::ranges::all_of(report.rules, [](const RuleReport& rule) {
        return rule.checks == 0 || rule.id == check::kNoCrashRule || rule.id == check::kNoHangRule;
      })) {
    report.errors.emplace_back("nothing was judged");
  }
  report.verdict = verdict_of(report);
}

}  // namespace

std::string as_json(const Report& report) {
  Json json = {{"format", kReportFormat},
               {"verdict", kVerdictNames.at(static_cast<std::size_t>(report.verdict))},
               {"summary", summary_of(report)}};
  Report copy = report;
  json.update(FieldWriter::value_of(copy));
  for (std::size_t index = 0; index < report.rules.size(); ++index) {
    json["rules"][index]["broken"] = broken_by(report, report.rules[index].id);
  }
  return dump_json(json) + "\n";
}

Report read_report(const fs::path& folder) {
  const fs::path path = folder / "report.json";
  const Json json = read_json(path, kMaxReportSize);
  try {
    if (json.at("format") != kReportFormat) {
      throw CannotRun(text(shown(path), " has format ", dump_json(json.at("format")),
                           ", and this quicvet reads format ", kReportFormat));
    }
    Report report;
    FieldReader::read(json, report);
    if (!json.contains("verdict")) {
      complete_early_report(json, report);
    } else if (const auto* name = std::ranges::find(kVerdictNames, json.value("verdict", ""));
               name != kVerdictNames.end()) {
      report.verdict = static_cast<RunVerdict>(name - kVerdictNames.begin());
    }
    return report;
  } catch (const Json::exception& error) {
    throw CannotRun(text(shown(path), " is no report: ", error.what()));
  }
}

}  // namespace quicvet::tool
