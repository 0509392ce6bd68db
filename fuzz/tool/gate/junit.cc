// JUnit XML: a case for each check of the gate, and one for each target.
#include <fmt/format.h>

#include "fuzz/tool/gate/results.h"

namespace quicvet::tool {
namespace {

class JunitSuite {
 public:
  explicit JunitSuite(std::string_view name) : name_(name) {}

  // A case with no `problem` has passed.
  void add(std::string_view name, double seconds, std::string_view problem,
           std::string_view detail) {
    ++tests_;
    cases_ += fmt::format(R"(    <testcase classname="{}" name="{}" time="{:.2f}")", name_,
                          markup_text(name), seconds);
    if (problem.empty()) {
      cases_ += "/>\n";
      return;
    }
    ++failures_;
    cases_ += fmt::format(">\n      <failure message=\"{}\">{}</failure>\n    </testcase>\n",
                          markup_text(problem), markup_text(detail));
  }

  std::string xml() const {
    if (tests_ == 0) return "";
    return fmt::format(
        "  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" errors=\"0\">\n{}  </testsuite>\n",
        name_, tests_, failures_, cases_);
  }

 private:
  std::string_view name_;
  std::string cases_;
  int tests_ = 0;
  int failures_ = 0;
};

}  // namespace

std::string as_junit(const GateResults& results) {
  JunitSuite checks("quicvet.gate");
  for (const GateStep& step : results.steps) {
    checks.add(step.name, step.seconds, step.passed ? "" : "failed", step.log);
  }
  JunitSuite targets("quicvet.fuzz");
  for (const TargetReport& target : results.report.targets) {
    std::string detail;
    for (const Finding& finding : target.findings) detail += finding_text(finding, target) + "\n";
    targets.add(target.name, target.seconds, is_clean(target) ? "" : result_of(target),
                detail + target.error);
  }
  return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"quicvet\">\n" +
         checks.xml() + targets.xml() + "</testsuites>\n";
}

}  // namespace quicvet::tool
