// quicvet replay
#include <algorithm>
#include <deque>

#include "fuzz/os/terminal.h"
#include "fuzz/tool/campaign/memory_file.h"
#include "fuzz/tool/campaign/triage.h"
#include "fuzz/tool/subjects.h"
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
      // Beside a finding stands its log.
      if (file.extension() != ".log" || !fs::exists(fs::path(file).replace_extension())) {
        files.push_back(file);
      }
    }
    if (files.size() == known) throw CannotRun(text(shown(argument), " holds no input"));
  }
  return files;
}

// Prints each bug once, with every input that shows it. Returns how many inputs failed.
std::size_t replay_and_print(const Subject& subject, const std::vector<fs::path>& files,
                             bool with_log) {
  // A pipe can be read only once, and only by us.
  std::deque<MemoryFile> piped;
  std::vector<fs::path> inputs;
  for (const fs::path& file : files) {
    const Buffer content = read_file(file);
    const bool plain = fs::is_regular_file(file) && !file.string().starts_with("/dev/std");
    inputs.push_back(plain ? file : piped.emplace_back(content).path());
  }

  const std::vector<FailedInput> failures = replay_all(subject, inputs);
  std::map<std::string, std::string> named_signatures;
  std::map<std::string, std::string> descriptions;
  for (FailedInput failed : failures) {
    const fs::path& file = files[failed.index];
    const auto [signature, is_new] =
        named_signatures.emplace(failed.symptom.signature, failed.symptom.signature);
    if (is_new && failed.fails_alone && failed.symptom.kind != "timeout") {
      const auto input = std::span(inputs).subspan(failed.index, 1);
      failed = replay_together(subject, input, Stacks::named).value_or(failed);
      signature->second = failed.symptom.signature;
    }
    std::string& description = descriptions[signature->second];
    if (!description.empty()) {
      description += text("  also:      ", shown(file), "\n");
      continue;
    }
    Finding finding = finding_of(failed.symptom);
    finding.input = file;
    finding.reproduce = subject.replay_command(file);
    finding.reproduced = failed.fails_alone;
    description = describe(finding, subject.target.name, {});
    if (with_log) std::fputs(printable(failed.log).c_str(), stderr);
  }
  for (const auto& [signature, description] : descriptions) print(description + "\n");
  return failures.size();
}

class ReplayVerb : public Verb {
 public:
  Usage usage() override {
    return subjects_.added_to(
        {"replay",
         "Run inputs through a target, without fuzzing",
         {{"TARGET", "", "Every target by default", &target_},
          {"FILE", "", "Files or folders; the seeds and regressions by default", &files_}},
         {"quicvet replay", "quicvet replay header quicvet-out/findings/header"}});
  }

  Exit run() override {
    const auto subjects =
        subjects_.choose(target_.empty() ? std::vector<std::string>() : std::vector{target_});
    std::vector<std::vector<std::string>> rows = {{"target", "inputs", "failed"}};
    std::size_t failed = 0;
    for (const Subject& subject : subjects) {
      const auto files = files_.empty() ? subject.stored_inputs() : files_named(files_);
      // An adapter's targets have no seeds, and often no regressions.
      if (files.empty() && subject.program_prefix.empty()) {
        throw CannotRun(text("the corpus of ", subject.target.name, " is missing: ",
                             shown(shipped_corpus() / subject.folder), " holds no input"));
      }
      if (files.empty()) continue;
      const std::size_t failures = replay_and_print(subject, files, files.size() == 1);
      rows.push_back({subject.target.name, text(files.size()), text(failures)});
      failed += failures;
    }
    if (rows.size() == 1) throw CannotRun("no input has been kept for this adapter");
    print(table(rows, "lrr"));
    return failed > 0 ? Exit::findings : Exit::clean;
  }

 private:
  SubjectOptions subjects_;
  std::string target_;
  std::vector<std::string> files_;
};

const RegisterVerb<ReplayVerb> kReplayVerb;

}  // namespace
}  // namespace quicvet::tool
