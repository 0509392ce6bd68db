// quicvet replay
#include "fuzz/os/terminal.h"
#include "fuzz/tool/replaying.h"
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
         {{"TARGET", "", "Every target by default", &target_},
          {"FILE", "", "Files or folders; the seeds and regressions by default", &files_}},
         {"quicvet replay", "quicvet replay header quicvet-out/findings/header"}});
  }

  Exit run() override {
    const auto chosen = targets_.subject.open();
    const auto targets = targets_.choose(
        chosen, target_.empty() ? std::vector<std::string>() : std::vector{target_});
    std::vector<std::string> errors;
    if (files_.empty()) {
      if (const std::string flaw = targets_.subject.corpus().flaw(); !flaw.empty())
        throw CannotRun(flaw);
      if (chosen && target_.empty()) errors = chosen->review_stored_inputs();
    }
    for (const std::string& error : errors) tell(error);
    for (const std::string& file : files_) targets.front().warn_if_foreign(file);
    std::string words;
    const Exit status = files_.empty() ? replay_stored(targets, words)
                                       : replay_files(targets.front(), files_named(files_), words);
    print(words);
    return status == Exit::clean && !errors.empty() ? Exit::failure : status;
  }

 private:
  TargetOptions targets_;
  std::string target_;
  std::vector<std::string> files_;
};

const RegisterVerb<ReplayVerb> kReplayVerb;

}  // namespace
}  // namespace quicvet::tool
