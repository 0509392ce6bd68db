// Runs a target on files, with no fuzzing engine: PROGRAM [--explain | --rules] FILE...
// --explain says what each input means instead. --rules ends with how often each rule was checked.
#include <cstdio>
#include <memory>
#include <string_view>

#include "fuzz/harness/replay_marks.h"
#include "fuzz/harness/target.h"

namespace {

// With stdio, which MemorySanitizer follows; it cannot see into libstdc++'s streams.
std::optional<quicvet::Buffer> read_input(const char* path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path, "rb"), std::fclose);
  if (!file) return std::nullopt;
  quicvet::Buffer content;
  std::array<std::uint8_t, 4096> block{};
  while (const std::size_t size = std::fread(block.data(), 1, block.size(), file.get())) {
    content.insert(content.end(), block.data(), block.data() + size);
  }
  if (std::ferror(file.get()) != 0) return std::nullopt;
  return content;
}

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
    const auto content = read_input(path);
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
