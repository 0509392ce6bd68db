#include "fuzz/tool/support/layout.h"

#include <algorithm>
#include <sstream>

#include "fuzz/os/error.h"
#include "fuzz/os/process.h"
#include "fuzz/os/scan.h"
#include "fuzz/os/terminal.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

fs::path own_program() { return fs::read_symlink("/proc/self/exe"); }

fs::path from_bin(const fs::path& relative) {
  return (own_program().parent_path() / relative).lexically_normal();
}

// A line of targets.txt is NAME MAX_SIZE MUTATOR SUMMARY.
std::vector<DeclaredTarget> read_targets() {
  const fs::path path = libexec_folder() / "targets.txt";
  const Buffer content = read_file(path);
  std::vector<DeclaredTarget> targets;
  for (const std::string_view line : lines_of(as_text(content))) {
    std::istringstream fields{std::string(line)};
    DeclaredTarget& target = targets.emplace_back();
    unsigned mutator = 0;
    if (!(fields >> target.name >> target.max_size >> mutator)) {
      throw CannotRun(text(shown(path), " is damaged at: ", line));
    }
    target.mutator = static_cast<Mutator>(mutator);
    std::getline(fields >> std::ws, target.summary);
  }
  return targets;
}

}  // namespace

// A build tree links to its checkout's corpus.
std::optional<fs::path> checkout_corpus() {
  const fs::path link = from_bin("../checkout-corpus");
  if (!fs::is_symlink(link)) return std::nullopt;
  return fs::read_symlink(link);
}

fs::path libexec_folder() {
  if (checkout_corpus()) return from_bin("../libexec/quicvet");
  return from_bin(QUICVET_BIN_TO_LIBEXEC "/quicvet");
}

fs::path shipped_corpus() {
  return checkout_corpus().value_or(from_bin(QUICVET_BIN_TO_DATA "/quicvet/corpus"));
}

const std::vector<DeclaredTarget>& all_targets() {
  static const std::vector<DeclaredTarget> targets = read_targets();
  return targets;
}

void check_target_name(std::string_view name, const std::vector<std::string>& known) {
  if (std::ranges::count(known, name) > 0) return;
  throw CannotRun(text("unknown target '", name, "'. The targets are: ", comma_separated(known)));
}

const DeclaredTarget& find_target(std::string_view name) {
  std::vector<std::string> known;
  std::ranges::transform(all_targets(), std::back_inserter(known), &DeclaredTarget::name);
  check_target_name(name, known);
  return *std::ranges::find(all_targets(), name, &DeclaredTarget::name);
}

fs::path target_program(std::string_view kind, const std::string& target) {
  fs::path program = libexec_folder() / kind / target;
  if (fs::exists(program)) return program;
  throw CannotRun(text("the ", kind, " program of ", target, " is missing (", shown(program),
                       "). In a checkout, ci/fuzz.sh", contains(kind, "afl") ? " --engine afl" : "",
                       kind.ends_with("-fast") ? " --fast" : "", " builds it"));
}

std::string own_command() {
  const auto on_path = find_program("quicvet");
  if (on_path && fs::equivalent(*on_path, own_program())) return "quicvet";
  const std::string path = shown(own_program());
  return shell_word(path.find('/') == std::string::npos ? "./" + path : path);
}

}  // namespace quicvet::tool
