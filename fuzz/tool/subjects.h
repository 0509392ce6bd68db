// The options by which fuzz, replay, keep and merge choose what to run.
#pragma once

#include "fuzz/tool/campaign/subject.h"
#include "fuzz/tool/check/adapter_choice.h"
#include "fuzz/tool/verb.h"

namespace quicvet::tool {

class SubjectOptions {
 public:
  // `usage` with these options after its own.
  Usage added_to(Usage usage);

  // The targets named, each once, or all of them. Throws CannotRun for an unknown name.
  std::vector<Subject> choose(const std::vector<std::string>& names) const;

 private:
  AdapterChoice adapter_;
  std::string timeout_ = "5";
};

}  // namespace quicvet::tool
