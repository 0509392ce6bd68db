#include "fuzz/tool/subjects.h"

#include <algorithm>

#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

constexpr std::size_t kAdapterInputSize = 4096;

std::vector<Subject> own_subjects() {
  std::vector<Subject> subjects;
  for (const Target& target : all_targets()) subjects.push_back({target, target.name});
  if (subjects.empty()) throw CannotRun("this build has no targets");
  return subjects;
}

std::vector<Subject> adapter_subjects(const PreparedAdapter& adapter) {
  std::vector<Subject> subjects;
  subjects.reserve(adapter.targets.size());
  for (const std::string& name : adapter.targets) {
    subjects.push_back({.target = {.name = name, .max_size = kAdapterInputSize},
                        .folder = text("adapters/", adapter.name, "/", name),
                        .program_prefix = "adapter/",
                        .environment = adapter.environment,
                        .options = adapter.arguments});
  }
  return subjects;
}

}  // namespace

Usage SubjectOptions::added_to(Usage usage) {
  usage.parameters.push_back(
      {"--timeout", "SECONDS", "An input that takes longer is a finding", &timeout_});
  std::ranges::copy(adapter_parameters(adapter_), std::back_inserter(usage.parameters));
  return usage;
}

std::vector<Subject> SubjectOptions::choose(const std::vector<std::string>& names) const {
  const Seconds timeout = parse_time(timeout_, "--timeout");
  const bool own = (adapter_.adapter + adapter_.server + adapter_.known).empty();
  std::vector<Subject> subjects =
      own ? own_subjects() : adapter_subjects(prepare_adapter(adapter_));

  std::vector<std::string> known;
  for (Subject& subject : subjects) {
    known.push_back(subject.target.name);
    subject.timeout = timeout;
    if (timeout != Subject().timeout) subject.options += " --timeout " + timeout_;
  }
  for (const std::string& name : names) check_target_name(name, known);
  std::erase_if(subjects, [&](const Subject& subject) {
    return !names.empty() && std::ranges::count(names, subject.target.name) == 0;
  });
  return subjects;
}

}  // namespace quicvet::tool
