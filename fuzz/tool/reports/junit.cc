// JUnit XML: a case for each step of a gate, each target and each rule.
#include <fmt/format.h>

#include <algorithm>

#include "fuzz/tool/reports/page.h"
#include "fuzz/tool/reports/words.h"

namespace quicvet::tool {
namespace {

class JunitSuite {
 public:
  explicit JunitSuite(std::string_view name) : name_(name) {}

  // `outcome` is "failure", "skipped" or, for a case that passed, nothing.
  void add(std::string_view name, double seconds, std::string_view outcome,
           std::string_view message = {}, std::string_view detail = {}) {
    outcomes_.push_back(outcome);
    cases_ += fmt::format(R"(    <testcase classname="{}" name="{}" time="{:.2f}")", name_,
                          markup_text(name), seconds);
    cases_ += outcome.empty()
                  ? "/>\n"
                  : fmt::format(">\n      <{0} message=\"{1}\">{2}</{0}>\n    </testcase>\n",
                                outcome, markup_text(message), markup_text(detail));
  }

  std::string xml() const {
    if (outcomes_.empty()) return "";
    const auto count = [&](std::string_view kind) { return std::ranges::count(outcomes_, kind); };
    return fmt::format(
        "  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" errors=\"0\" skipped=\"{}\">\n{}"
        "  </testsuite>\n",
        name_, outcomes_.size(), count("failure"), count("skipped"), cases_);
  }

 private:
  std::string_view name_;
  std::string cases_;
  std::vector<std::string_view> outcomes_;
};

std::string detail_of(const TargetReport& target, const SavedFinding& finding) {
  const Block block = block_of({{{&target, &finding}}});
  return block.words + (block.exchange.empty() ? "" : "\n") + block.exchange + "\n";
}

void add_rule(JunitSuite& suite, const Report& report, const RuleReport& rule) {
  if (rule.status == "pass") return suite.add(rule.id, 0, "");
  std::string detail = rule.reason;
  for (const TargetReport& target : report.targets) {
    for (const auto& [status, list] : kFindingLists) {
      for (const SavedFinding& finding : target.*list) {
        if (finding.rule == rule.id) detail += detail_of(target, finding);
      }
    }
  }
  suite.add(rule.id, 0, rule.status == "finding" ? "failure" : "skipped",
            rule.status + ": " + rule.statement, detail);
}

}  // namespace

std::string as_junit(const Report& report) {
  JunitSuite run("quicvet.run");
  for (const std::string& error : report.errors) run.add("run", 0, "failure", error);
  if (report.verdict == RunVerdict::stopped) run.add("run", 0, "skipped", to_text(report.verdict));

  JunitSuite steps("quicvet.gate");
  for (const GateStep& step : report.steps) {
    steps.add(step.name, step.seconds, step.status == Exit::clean ? "" : "failure", "failed",
              step.log);
  }
  JunitSuite targets("quicvet.fuzz");
  JunitSuite batteries("quicvet.check");
  for (const TargetReport& target : report.targets) {
    std::string detail;
    for (const SavedFinding& finding : target.findings) detail += detail_of(target, finding);
    const bool is_clean = exit_status(verdict_of(target)) == Exit::clean;
    (target.engine == kCheckEngine ? batteries : targets)
        .add(target.name, target.seconds, is_clean ? "" : "failure", result_of(target),
             detail + target.error);
  }
  JunitSuite rules("quicvet.rules");
  std::vector<RuleReport> worst_first = report.rules;
  std::ranges::stable_sort(worst_first, {}, [](const RuleReport& rule) {
    return std::pair(rule.status != "finding", quicvet::rules::impact_of(rule.id));
  });
  for (const RuleReport& rule : worst_first) add_rule(rules, report, rule);
  return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"quicvet\">\n" + run.xml() +
         steps.xml() + batteries.xml() + targets.xml() + rules.xml() + "</testsuites>\n";
}

}  // namespace quicvet::tool
