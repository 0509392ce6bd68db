// quicvet inspect
#include <algorithm>

#include "fuzz/capture/dissect/describe.h"
#include "fuzz/check/subjects/adapter/adapter_subject.h"
#include "fuzz/os/process.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/inspect/capture_input.h"
#include "fuzz/tool/inspect/json_report.h"
#include "fuzz/tool/targets.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// What an input of an adapter's target means depends on what the stack declares. With none named,
// take the shipped one whose folder the input is in, or else any that has the target.
std::optional<ChosenSubject> shipped_adapter_for(const std::string& target, const fs::path& input) {
  const fs::path folder = libexec_folder() / "adapter";
  std::vector<fs::path> shipped = files_in(folder / "shipped");
  std::stable_partition(shipped.begin(), shipped.end(), [&](const fs::path& adapter) {
    return std::ranges::count(input, adapter.stem()) > 0;
  });
  for (const fs::path& adapter : shipped) {
    ChosenSubject chosen{check::open_adapter(folder, adapter.stem(), "")};
    if (std::ranges::count(chosen.description().targets, target) == 0) continue;
    tell(text("running the input with --adapter ", adapter.stem().string(),
              "; name yours to see what it does"));
    return chosen;
  }
  return std::nullopt;
}

class InspectVerb : public Verb {
 public:
  Usage usage() override {
    Usage usage{
        "inspect",
        "Show the QUIC packets in a capture or a datagram, or what a fuzz input means",
        input_.with({{"FILE", "", "pcap, pcapng, a raw datagram or one in hex; - is standard input",
                      &path_, true},
                     {"--target", "TARGET", "Read FILE as an input of this fuzz target", &target_},
                     {"--json", "", "Print JSON", &json_}}),
        {"quicvet inspect traffic.pcapng --keylog keys.log", "quicvet inspect datagram.bin --json",
         "quicvet inspect --target negotiation FINDING",
         "quicvet inspect --target handshake FINDING --adapter ./mine.so"}};
    // Of the subjects, only an adapter has inputs to explain.
    for (Parameter& parameter : targets_.added_to({}).parameters) {
      for (const char* name : {"--adapter", "--server", "--known", "--corpus", "--timeout"}) {
        if (parameter.name == name) usage.parameters.push_back(parameter);
      }
    }
    return usage;
  }

  Exit run() override {
    std::optional<ChosenSubject> chosen = targets_.subject.open();
    if (chosen && target_.empty()) throw CannotRun("--adapter needs --target");
    if (!target_.empty()) {
      explain_input(target_for(std::move(chosen)));
    } else if (json_) {
      JsonReport report;
      input_.on_wait = [&] { report.flush(); };
      report.finish(
          input_.follow(path_, [&](const capture::DissectedDatagram& seen) { report.add(seen); }));
    } else {
      input_.on_wait = flush_results;
      const auto show = [](const capture::DissectedDatagram& seen) {
        print(capture::describe(seen));
      };
      print(capture::describe(input_.follow(path_, show)));
    }
    return Exit::clean;
  }

 private:
  Target target_for(std::optional<ChosenSubject> chosen) const {
    const bool is_own = std::ranges::count(all_targets(), target_, &DeclaredTarget::name) > 0;
    const bool is_for_adapters =
        fs::is_regular_file(libexec_folder() / "adapter" / "replay" / target_);
    if (!chosen && !is_own && is_for_adapters) {
      chosen = shipped_adapter_for(target_, path_);
      if (!chosen)
        throw CannotRun(text(target_, " is a target for adapters; name one with --adapter"));
    }
    return targets_.choose(chosen, {target_}).front();
  }

  // In the target's own program, where an input that crashes it does no harm.
  void explain_input(const Target& target) const {
    const TemporaryFolder folder;
    const fs::path copy = folder.path() / "input";
    write_file(copy, read_file(path_ == "-" ? "/dev/stdin" : path_));
    Command command = target.command("replay");
    command.arguments.insert(command.arguments.end(), {"--explain", copy});
    const ProcessResult outcome = run_to_end(command, std::max(target.timeout, Seconds(60)));
    if (!outcome.succeeded()) {
      throw CannotRun(
          text(target_, " ended with ", outcome.ending(), " on ", path_, ":\n", outcome.err));
    }
    if (outcome.out.empty()) tell("the target passes over this input: it describes no case");
    if (!json_) return print(outcome.out);
    print(text("{\"format\": 1, \"target\": ", json_string(target_),
               ", \"explanation\": ", json_string(outcome.out), "}\n"));
  }

  CaptureInput input_;
  TargetOptions targets_;
  std::string path_;
  std::string target_;
  bool json_ = false;
};

const RegisterVerb<InspectVerb> kInspectVerb;

}  // namespace
}  // namespace quicvet::tool
