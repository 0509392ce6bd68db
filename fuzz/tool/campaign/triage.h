// Turns the inputs on which one target failed into findings: saved, reproduced, minimised, and one
// for each bug.
#pragma once

#include <mutex>
#include <set>

#include "fuzz/tool/campaign/replayer.h"
#include "fuzz/tool/reports/report.h"

namespace quicvet::tool {

// An input on which an engine saw the target fail.
struct Suspect {
  Buffer input;
  Symptom symptom;
  std::string log;
  // AFL++ gives up on an input well before our time-out: one that then passes is merely slow.
  bool may_be_slow = false;
};

// With no file names yet.
SavedFinding finding_of(const Symptom& symptom);

class Triage {
 public:
  Triage(const Target& target, fs::path out) : target_(target), out_(std::move(out)) {}

  // Nothing if the bug was seen before. A known crash has a `reason`. `budget` is for minimising.
  // Several threads may call this.
  std::optional<SavedFinding> examine(const Suspect& suspect, Seconds budget);

 private:
  std::optional<SavedFinding> reproduce(const Suspect& suspect, Seconds budget);
  SavedFinding file(Bytes input, const Symptom& symptom, const std::string& log,
                    bool reproduced) const;

  const Target& target_;
  fs::path out_;
  std::mutex mutex_;
  // Signatures as engines, nameless stacks and named stacks give them.
  std::set<std::string> seen_;
  std::set<std::string> seen_nameless_;
  std::set<std::string> filed_;
};

}  // namespace quicvet::tool
