// quicvet inspect
#include "fuzz/capture/dissect/describe.h"
#include "fuzz/os/process.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/inspect/capture_input.h"
#include "fuzz/tool/inspect/json_report.h"
#include "fuzz/tool/support/layout.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

class InspectVerb : public Verb {
 public:
  Usage usage() override {
    return {
        "inspect",
        "Show the QUIC packets in a capture or a datagram, or what a fuzz input means",
        input_.with({{"FILE", "", "pcap, pcapng, a raw datagram or one in hex; - is standard input",
                      &path_, true},
                     {"--target", "TARGET", "Read FILE as an input of this fuzz target", &target_},
                     {"--json", "", "Print JSON", &json_}}),
        {"quicvet inspect traffic.pcapng --keylog keys.log", "quicvet inspect datagram.bin --json",
         "quicvet inspect --target negotiation FINDING"}};
  }

  Exit run() override {
    if (!target_.empty()) {
      explain_input();
    } else if (json_) {
      JsonReport report;
      report.finish(
          input_.follow(path_, [&](const capture::DissectedDatagram& seen) { report.add(seen); }));
    } else {
      const auto show = [](const capture::DissectedDatagram& seen) {
        print(capture::describe(seen));
      };
      print(capture::describe(input_.follow(path_, show)));
    }
    return Exit::clean;
  }

 private:
  // In the target's own program, where an input that crashes it does no harm.
  void explain_input() const {
    const fs::path program = target_program("replay", find_target(target_).name);
    const TemporaryFolder folder;
    const fs::path copy = folder.path() / "input";
    write_file(copy, read_file(path_ == "-" ? "/dev/stdin" : path_));
    const ProcessResult outcome = run_to_end({{program, "--explain", copy}}, Seconds(60));
    if (!outcome.succeeded()) {
      throw CannotRun(
          text(target_, " ended with ", outcome.ending(), " on ", path_, ":\n", outcome.err));
    }
    if (!json_) return print(outcome.out);
    print(text("{\"format\": 1, \"target\": ", json_string(target_),
               ", \"explanation\": ", json_string(outcome.out), "}\n"));
  }

  CaptureInput input_;
  std::string path_;
  std::string target_;
  bool json_ = false;
};

const RegisterVerb<InspectVerb> kInspectVerb;

}  // namespace
}  // namespace quicvet::tool
