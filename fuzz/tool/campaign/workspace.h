// The folder in which engines work on one target during one run. They write there as they like;
// only whole inputs pass from it into the grown corpus, which runs and engines share.
#pragma once

#include <mutex>

#include "fuzz/tool/campaign/target.h"

namespace quicvet::tool {

class Workspace {
 public:
  // Takes over what killed runs left behind, and fills start().
  Workspace(const Target& target, const fs::path& out);
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  ~Workspace();

  // Seeds, regressions, earlier findings and all that was grown, each under its content_name().
  fs::path start() const { return folder_ / "start"; }
  fs::path libfuzzer_output() const { return folder_ / "libfuzzer"; }
  fs::path afl_output() const { return folder_ / "afl"; }
  fs::path grown() const { return out_ / "corpus" / target_.folder; }
  fs::path log() const { return out_ / "logs" / (target_.folder + ".log"); }

  // The target's own limit, or more if it has a larger input.
  std::size_t max_size() const { return max_size_; }

  // Adds the engines' new inputs to grown() and start(), and returns them.
  std::vector<fs::path> harvest();
  // Keeps the next fuzzer from failing on `input` as it starts.
  void set_aside(Bytes input) const;

 private:
  std::vector<fs::path> harvest_from(const fs::path& folder);
  void recover(const fs::path& folder);
  void add_to_start(Bytes input);

  const Target& target_;
  fs::path out_;
  fs::path folder_;
  Descriptor lock_;
  std::mutex mutex_;
  std::size_t max_size_;
  // Until then the folder holds the only copy of some input, and stays for the next run.
  bool harvested_ = true;
};

// The inputs in an AFL++ instance's `kind` of folder: "queue", "crashes" or "hangs".
std::vector<fs::path> afl_inputs(const fs::path& instance, std::string_view kind);

}  // namespace quicvet::tool
