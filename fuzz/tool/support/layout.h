// Where the suite's programs and inputs are, in a build tree and once installed.
#pragma once

#include <string>
#include <vector>

#include "fuzz/os/files.h"

namespace quicvet::tool {

// As declared by quicvet_fuzz_target().
struct Target {
  std::string name;
  std::string summary;
  std::size_t max_size = 0;  // of the inputs that a fuzzer makes
  bool uses_mutator = false;
};

// libexec/quicvet, found from the running program.
fs::path libexec_folder();

// The corpus that comes with the suite: the checkout's, or share/quicvet/corpus.
fs::path shipped_corpus();
// Where new seeds and regressions go: the checkout's corpus, or ./corpus once installed.
fs::path writable_corpus();
// The files of TARGET/`kind` ("seeds" or "regressions") in both.
std::vector<fs::path> corpus_files(const std::string& target, std::string_view kind);

const std::vector<Target>& all_targets();
// Throws CannotRun, with the names that exist, for an unknown one.
void check_target_name(std::string_view name, const std::vector<std::string>& known);
// The same for a name among all_targets().
const Target& find_target(std::string_view name);

// libexec/quicvet/`kind`/`target`, where `kind` is "replay", "libfuzzer" or "afl". Throws CannotRun
// if that was not built.
fs::path target_program(std::string_view kind, const std::string& target);

// This program as the user can call it again, for the commands that we print.
std::string own_command();

}  // namespace quicvet::tool
