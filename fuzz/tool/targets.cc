#include "fuzz/tool/targets.h"

#include <algorithm>

#include "fuzz/os/terminal.h"
#include "fuzz/selftest/self_check.h"
#include "fuzz/tool/support/finding_name.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

constexpr std::size_t kAdapterInputSize = 4096;

std::vector<Target> own_targets(const Corpus& corpus) {
  if (const auto lacking = selftest::check_crypto().left_out; !lacking.empty()) {
    throw CannotRun(text("quicvet's own targets use every cipher suite, and libcrypto lacks ",
                         selftest::name_of(lacking.front())));
  }
  std::vector<Target> targets;
  for (const DeclaredTarget& declared : all_targets()) {
    Target target{declared, declared.name, corpus.files(declared.name, "seeds")};
    std::ranges::copy(corpus.files(declared.name, "regressions"),
                      std::back_inserter(target.stored_inputs));
    target.corpus_option = corpus.argument();
    targets.push_back(std::move(target));
  }
  if (targets.empty()) throw CannotRun("this build has no targets");
  return targets;
}

}  // namespace

Target target_of(const ChosenSubject& chosen, const std::string& name) {
  Target target{{.name = name, .max_size = kAdapterInputSize},
                chosen.folder(name),
                chosen.stored_inputs(name),
                chosen.subject->fuzzer_environment(),
                chosen.known,
                chosen.arguments,
                chosen.corpus.argument()};
  if (!target.adapter) target.subject = chosen.subject;
  target.fail_on = chosen.fail_on;
  target.known_if_generated = chosen.known_file.in_generated_cases();
  target.stacks = chosen.description().stacks;
  return target;
}

NamedFinding find_finding(const std::string& word, const std::vector<Target>& targets,
                          const fs::path& out) {
  std::vector<NamedFinding> found;
  std::vector<std::string> names;
  std::vector<std::string> target_names;
  for (const Target& target : targets) {
    target_names.push_back(target.name);
    for (const fs::path& input : findings_named(word, out, target.folder)) {
      found.push_back({target, input});
      names.push_back(short_name(input.lexically_relative(out)));
    }
  }
  if (found.size() == 1) return found.front();
  if (!found.empty()) throw CannotRun(text("'", word, "' may be any of ", comma_separated(names)));
  if (const auto others = findings_named(word, out, ""); !others.empty()) {
    throw CannotRun(text("'", word, "' is a finding of something else: ", shown(others.front()),
                         ". Name what is tested as in the run that found it"));
  }
  throw CannotRun(text("unknown target '", word, "', and no finding in ", shown(out),
                       " has that name. The targets are: ", comma_separated(target_names)));
}

Usage TargetOptions::added_to(Usage usage) {
  usage.parameters.push_back(
      {"--timeout", "SECONDS", "An input that takes longer is a finding", &timeout_});
  return subject.added_to(std::move(usage));
}

std::vector<Target> TargetOptions::choose(const std::optional<ChosenSubject>& chosen,
                                          const std::vector<std::string>& names) const {
  const Seconds timeout = parse_time(timeout_, "--timeout");
  std::vector<Target> targets;
  if (chosen) {
    for (const std::string& name : chosen->description().targets) {
      targets.push_back(target_of(*chosen, name));
    }
  } else {
    targets = own_targets(subject.corpus());
  }

  std::vector<std::string> known;
  for (Target& target : targets) {
    known.push_back(target.name);
    if (timeout != target.timeout) target.options += " --timeout " + timeout_;
    target.timeout = timeout;
  }
  for (const std::string& name : names) check_target_name(name, known);
  std::erase_if(targets, [&](const Target& target) {
    return !names.empty() && std::ranges::count(names, target.name) == 0;
  });
  return targets;
}

}  // namespace quicvet::tool
