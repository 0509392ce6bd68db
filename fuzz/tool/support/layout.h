// Where the suite's programs and inputs are, in a build tree and once installed.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fuzz/os/files.h"

namespace quicvet::tool {

enum class Mutator : std::uint8_t { none, datagrams, steps };

// By quicvet_fuzz_target().
struct DeclaredTarget {
  std::string name;
  std::string summary;
  std::size_t max_size = 0;  // of the inputs that a fuzzer makes
  Mutator mutator = Mutator::none;
};

// libexec/quicvet, found from the running program.
fs::path libexec_folder();

// Nothing once installed.
std::optional<fs::path> checkout_corpus();
// The corpus that comes with the suite: the checkout's, or share/quicvet/corpus.
fs::path shipped_corpus();

const std::vector<DeclaredTarget>& all_targets();
// Throws CannotRun, with the names that exist, for an unknown one.
void check_target_name(std::string_view name, const std::vector<std::string>& known);
// The same for a name among all_targets().
const DeclaredTarget& find_target(std::string_view name);

// libexec/quicvet/`kind`/`target`, where `kind` is "replay" or starts with an engine's name. Throws
// CannotRun if that was not built.
fs::path target_program(std::string_view kind, const std::string& target);

// This program as the user can call it again, for the commands that we print.
std::string own_command();

}  // namespace quicvet::tool
