// quicvet replay
#include "fuzz/os/terminal.h"
#include "fuzz/tool/check/known_review.h"
#include "fuzz/tool/replaying.h"
#include "fuzz/tool/support/named_versions.h"
#include "fuzz/tool/targets.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

std::vector<fs::path> files_named(const std::vector<std::string>& arguments) {
  std::vector<fs::path> files;
  for (const fs::path argument : arguments) {
    if (!fs::is_directory(argument)) {
      files.push_back(argument);
      continue;
    }
    const std::size_t known = files.size();
    for (const fs::path& file : files_in(argument)) {
      // Beside a finding stand its log and its capture.
      const bool may_go_with_one = file.extension() == ".log" || file.extension() == ".pcap" ||
                                   file.extension() == ".pcapng";
      if (!may_go_with_one || !fs::exists(fs::path(file).replace_extension())) {
        files.push_back(file);
      }
    }
    if (files.size() == known) throw CannotRun(text(shown(argument), " holds no input"));
  }
  return files;
}

class ReplayVerb : public Verb {
 public:
  Usage usage() override {
    return targets_.added_to(
        {"replay",
         "Run inputs through a target, without fuzzing",
         {{"TARGET", "", "Every target by default; or the name of a finding", &target_},
          {"FILE", "", "Files or folders; the seeds and regressions by default", &files_},
          {"--out", "DIR", "Where a finding that is named was saved", &out_}},
         {"quicvet replay", "quicvet replay vn-empty-ignored-3fa9c1 --adapter ngtcp2",
          "quicvet replay header quicvet-out/findings/header"}});
  }

  Exit run() override {
    const auto chosen = targets_.subject.open();
    if (!target_.empty() && files_.empty()) take_as_finding(targets_.choose(chosen, {}));
    const auto targets = targets_.choose(
        chosen, target_.empty() ? std::vector<std::string>() : std::vector{target_});
    std::vector<std::string> errors;
    if (files_.empty()) {
      if (const std::string flaw = targets_.subject.corpus().flaw(); !flaw.empty())
        throw CannotRun(flaw);
      if (chosen) errors = chosen->review_stored_inputs(target_);
    }
    const std::vector<fs::path> files = files_named(files_);
    for (const fs::path& file : files) {
      // A pipe can be read only once.
      if (!targets.front().stacks || !fs::is_regular_file(file)) continue;
      const std::string flaw = fit_versions(targets.front().stacks, target_, read_file(file)).flaw;
      if (!flaw.empty()) errors.push_back(text(shown(file), " cannot run: ", flaw));
    }
    if (chosen) report_losses(lost_features(chosen->known_file, *chosen), errors);
    for (const std::string& error : errors) tell(error);
    for (const std::string& file : files_) targets.front().warn_if_foreign(file);
    std::string words;
    const Exit status = files_.empty() ? replay_stored(targets, words)
                                       : replay_files(targets.front(), files, words);
    print(words);
    return status == Exit::clean && !errors.empty() ? Exit::failure : status;
  }

 private:
  void take_as_finding(const std::vector<Target>& all) {
    if (std::ranges::count(all, target_, &Target::name) > 0) return;
    const NamedFinding finding = find_finding(target_, all, out_);
    target_ = finding.target.name;
    files_ = {finding.input};
  }

  TargetOptions targets_;
  std::string target_;
  std::vector<std::string> files_;
  std::string out_{kDefaultOut};
};

const RegisterVerb<ReplayVerb> kReplayVerb;

}  // namespace
}  // namespace quicvet::tool
