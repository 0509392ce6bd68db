// A target as a run sees it: its programs, its inputs and what they need around them.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "fuzz/os/process.h"
#include "fuzz/tool/support/layout.h"

namespace quicvet::tool {

// One input may take this much memory.
inline constexpr int kMemoryLimitMb = 2048;

struct Subject {
  Target target;
  // Its place below a corpus or an output folder: NAME, or adapters/ADAPTER/NAME.
  std::string folder;
  // With an adapter: "adapter/" before a kind of program, the variables that name the adapter,
  // and the options that choose it again.
  std::string program_prefix = {};
  std::map<std::string, std::string> environment = {};
  std::string options = {};
  // One input may take this long.
  Seconds timeout = Seconds(5);

  fs::path program(std::string_view kind) const;
  // Seeds, then regressions.
  std::vector<fs::path> stored_inputs() const;
  std::optional<fs::path> dictionary() const;
  // What the user types to run `input` again.
  std::string replay_command(const fs::path& input) const;

  // Runs the program of this `kind`, with the sanitizers set to make every fault fatal and
  // readable. `sanitizer_options` come last, and so prevail over ours and the user's.
  Command command(std::string_view kind, std::string_view sanitizer_options = "") const;
};

// Where a finding is saved, relative to the output folder.
fs::path finding_name(const Subject& subject, std::string_view label, Bytes input);

// Why a target's program ended before it ran an input, with advice where the cause is known.
std::string cannot_start(const fs::path& program, const ProcessResult& outcome);

}  // namespace quicvet::tool
