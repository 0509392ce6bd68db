// Runs a target on files, with no fuzzing engine: PROGRAM [--explain | --rules] FILE...
// --explain says what each input means instead. --rules ends with how often each rule was checked.
#include <cstdio>
#include <string_view>

#include "fuzz/harness/read_input.h"
#include "fuzz/harness/replay_marks.h"
#include "fuzz/harness/target.h"

namespace {

void print_rule_checks() {
  for (const auto* rule : quicvet::rules::Rule::all()) {
    std::fputs(quicvet::text(rule->id, "\t", rule->checks(), "\n").c_str(), stdout);
  }
}

}  // namespace

int main(int argc, char** argv) {
  std::vector<const char*> paths(argv + 1, argv + argc);
  const bool explain = !paths.empty() && paths.front() == std::string_view("--explain");
  const bool rules = !paths.empty() && paths.front() == std::string_view("--rules");
  if (explain || rules) paths.erase(paths.begin());
  if (paths.empty()) {
    std::fprintf(stderr, "usage: %s [--explain | --rules] FILE...\n", argv[0]);
    return 2;
  }
  for (const char* path : paths) {
    const auto content = quicvet::fuzz::read_input(path);
    if (!content) {
      std::fprintf(stderr, "%s%s\n", quicvet::fuzz::kUnreadableMark, path);
      return 2;
    }
    // A block of exactly the input's size lets ASan see a read past its end.
    const quicvet::Buffer input(content->begin(), content->end());
    if (!explain || paths.size() > 1) {
      std::fprintf(stderr, "%s%s\n", quicvet::fuzz::kRunningMark, path);
    }
    if (explain) {
      std::fputs(quicvet::fuzz::explain_input(input).c_str(), stdout);
      std::fflush(stdout);
    } else {
      quicvet::fuzz::run_target(input);
    }
  }
  if (rules) print_rule_checks();
  if (!explain) std::fprintf(stderr, "%s\n", quicvet::fuzz::kFinishedMark);
  return 0;
}
