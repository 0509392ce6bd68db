#include "fuzz/tool/subjects.h"

#include <algorithm>

namespace quicvet::tool {

Usage SubjectOptions::added_to(Usage usage) {
  usage.parameters.push_back(
      {"--timeout", "SECONDS", "An input that takes longer is a finding", &timeout_});
  return usage;
}

std::vector<Subject> SubjectOptions::choose(const std::vector<std::string>& names) const {
  const Seconds timeout = parse_time(timeout_, "--timeout");
  for (const std::string& name : names) find_target(name);
  std::vector<Subject> subjects;
  for (const Target& target : all_targets()) {
    if (names.empty() || std::ranges::count(names, target.name) > 0) {
      subjects.push_back({.target = target, .folder = target.name, .timeout = timeout});
    }
  }
  if (subjects.empty()) throw Failure("this build has no targets");
  return subjects;
}

}  // namespace quicvet::tool
