// quicvet merge
#include <cmath>

#include "fuzz/os/scan.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/campaign/workspace.h"
#include "fuzz/tool/targets.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

constexpr std::uintmax_t kCorpusLimit = 5'000'000;

// The grown inputs that add to the seeds' coverage. libFuzzer takes the smallest first, and leaves
// out any that fails.
std::vector<Buffer> worth_merging(const Target& target, const Corpus& corpus, const fs::path& out,
                                  bool edges_only) {
  const Workspace workspace(target, out);
  if (files_in(workspace.grown()).empty()) return {};
  const TemporaryFolder scratch(workspace.start());
  const fs::path seeds = scratch.path() / "seeds";
  make_folder(seeds);
  for (const fs::path& seed : corpus.files(target.folder, "seeds")) {
    const Buffer content = read_file(seed);
    write_new_file(seeds / ("seed-" + content_name(content)), content);
  }

  Command command = target.command("libfuzzer");
  // libFuzzer restarts itself through a shell, unquoted, so it is given no name but our own.
  fs::create_symlink(command.arguments.front(), scratch.path() / target.name);
  fs::create_directory_symlink(workspace.grown(), scratch.path() / "grown");
  command.folder = scratch.path();
  command.arguments = {"./" + target.name,
                       "-merge=1",
                       "-merge_control_file=progress",
                       edges_only ? "-use_counters=0" : "-use_counters=1",
                       text("-max_len=", workspace.max_size()),
                       text("-timeout=", std::lround(std::ceil(target.timeout.count()))),
                       "seeds",
                       "grown/"};
  const ProcessResult outcome = run_to_end(command, std::chrono::hours(1));
  if (!outcome.succeeded() || !contains(outcome.err, " new files with ")) {
    throw CannotRun(cannot_start(target.program("libfuzzer"), outcome));
  }

  std::vector<Buffer> inputs;
  for (const fs::path& path : files_in(seeds)) {
    if (path.filename().string().starts_with("seed-")) continue;
    if (content_name(inputs.emplace_back(read_file(path))) != path.filename()) {
      throw CannotRun(text("libFuzzer wrote only part of ", shown(path), ". Is the disk full?"));
    }
  }
  return inputs;
}

class MergeVerb : public Verb {
 public:
  Usage usage() override {
    return targets_.added_to(
        {"merge",
         "Add what fuzzing grew to the seeds, as far as it adds coverage",
         {{"TARGET", "", "Every target by default", &names_},
          {"--out", "DIR", "The folder that `quicvet fuzz` wrote to", &out_},
          {"--edges-only", "", "Take fewer inputs: ignore how often an edge ran", &edges_only_}},
         {"quicvet merge", "quicvet merge header --out nightly --edges-only"}});
  }

  Exit run() override {
    const Corpus& corpus = targets_.subject.corpus();
    const auto targets = targets_.choose(names_);
    for (const Target& target : targets) target.require_fuzzer();
    if (!fs::is_directory(fs::path(out_) / "work") &&
        !fs::is_directory(fs::path(out_) / "corpus")) {
      throw CannotRun(
          text("nothing to merge: ", shown(fs::path(out_) / "corpus"), " does not exist"));
    }
    std::uintmax_t total = 0;
    for (const fs::path& file : files_in(corpus.writable())) total += fs::file_size(file);
    std::vector<std::vector<Buffer>> additions;
    for (const Target& target : targets) {
      additions.push_back(worth_merging(target, corpus, out_, edges_only_));
      for (const Buffer& input : additions.back()) total += input.size();
    }
    if (total > kCorpusLimit) {
      throw CannotRun(text("nothing was merged: the corpus would have ", grouped(total),
                           " bytes, and its limit is ", grouped(kCorpusLimit),
                           edges_only_ ? "" : ". Try --edges-only"));
    }

    std::vector<std::vector<std::string>> rows = {{"target", "added", "seeds"}};
    for (std::size_t i = 0; i < targets.size(); ++i) {
      const fs::path seeds = corpus.writable() / targets[i].folder / "seeds";
      std::size_t added = 0;
      for (const Buffer& input : additions[i]) {
        if (write_new_file(seeds / ("grown-" + content_name(input).substr(0, 12)), input)) ++added;
      }
      rows.push_back(
          {targets[i].name, text(added), text(corpus.files(targets[i].folder, "seeds").size())});
    }
    print(text(table(rows, "lrr"), shown(corpus.writable()), " has ", grouped(total), " bytes\n"));
    return Exit::clean;
  }

 private:
  TargetOptions targets_;
  std::vector<std::string> names_;
  std::string out_{kDefaultOut};
  bool edges_only_ = false;
};

const RegisterVerb<MergeVerb> kMergeVerb;

}  // namespace
}  // namespace quicvet::tool
