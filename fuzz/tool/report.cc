// quicvet report
#include "fuzz/os/terminal.h"
#include "fuzz/tool/reports/gate_steps.h"
#include "fuzz/tool/reports/record.h"
#include "fuzz/tool/reports/words.h"
#include "fuzz/tool/verb.h"

namespace quicvet::tool {
namespace {

class ReportVerb : public Verb {
 public:
  Usage usage() override {
    return {"report",
            "Make HTML, Markdown and JUnit XML again from a run's report.json",
            {{"--out", "DIR", "The folder that the run wrote to", &out_},
             {"--gate", "", "Add the steps of ci/gate.sh, if report.json lacks them", &gate_}},
            {"quicvet report --out nightly"}};
  }

  Exit run() override {
    // A gate whose fuzzers could not start still has its steps to show.
    const bool has_report = !gate_ || fs::exists(fs::path(out_) / "report.json");
    Report report = has_report ? read_report(out_) : Report();
    if (gate_ && report.steps.empty()) {
      add_gate_steps(out_, report);
      report.verdict = verdict_of(report);
    }
    for (const fs::path& page : save_pages(out_, report)) print(shown(page) + "\n");
    tell("the run " + std::string(report.verdict == RunVerdict::stopped ? "was " : "") +
         to_text(report.verdict));
    return Exit::clean;
  }

 private:
  std::string out_{kDefaultOut};
  bool gate_ = false;
};

const RegisterVerb<ReportVerb> kReportVerb;

}  // namespace
}  // namespace quicvet::tool
