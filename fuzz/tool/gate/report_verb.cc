// quicvet report
#include "fuzz/os/terminal.h"
#include "fuzz/tool/gate/results.h"
#include "fuzz/tool/support/options.h"
#include "fuzz/tool/verb.h"

namespace quicvet::tool {
namespace {

class ReportVerb : public Verb {
 public:
  Usage usage() override {
    return {"report",
            "Turn a run's report.json into HTML, Markdown and JUnit XML",
            {{"--out", "DIR", "The folder that the run wrote to", &out_},
             {"--gate", "", "Add the checks and the coverage of ci/gate.sh", &gate_}},
            {"quicvet report --out nightly"}};
  }

  Exit run() override {
    const GateResults results = read_results(out_, gate_);
    save("report.html", as_html(results));
    save("summary.md", as_markdown(results));
    save("junit.xml", as_junit(results));
    return Exit::clean;
  }

 private:
  void save(std::string_view name, std::string_view content) const {
    const fs::path path = fs::path(out_) / name;
    write_file(path, as_bytes(content));
    print(shown(path) + "\n");
  }

  std::string out_{kDefaultOut};
  bool gate_ = false;
};

const RegisterVerb<ReportVerb> kReportVerb;

}  // namespace
}  // namespace quicvet::tool
