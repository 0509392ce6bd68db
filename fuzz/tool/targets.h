// The options by which verbs choose fuzz targets: the suite's own, or an adapter's.
#pragma once

#include "fuzz/tool/campaign/target.h"
#include "fuzz/tool/subjects.h"

namespace quicvet::tool {

// One of a subject's targets, with the time-out of a Target.
Target target_of(const ChosenSubject& chosen, const std::string& name);

struct NamedFinding {
  Target target;
  fs::path input;
};
// The saved finding of one of `targets` whose short name is `word`, or begins with it. Throws
// CannotRun if there is none, or several.
NamedFinding find_finding(const std::string& word, const std::vector<Target>& targets,
                          const fs::path& out);

class TargetOptions {
 public:
  // `usage` with these options after its own.
  Usage added_to(Usage usage);

  // The targets named, each once, or all: of `chosen`, or else the suite's own. Throws CannotRun
  // for an unknown name.
  std::vector<Target> choose(const std::optional<ChosenSubject>& chosen,
                             const std::vector<std::string>& names) const;
  std::vector<Target> choose(const std::vector<std::string>& names) const {
    return choose(subject.open(), names);
  }

  SubjectOptions subject;

 private:
  std::string timeout_ = "5";
};

}  // namespace quicvet::tool
