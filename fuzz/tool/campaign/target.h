// A fuzz target as a run sees it: its programs, its inputs and what they need around them.
#pragma once

#include <memory>

#include "fuzz/os/sanitizers.h"
#include "fuzz/tool/reports/report.h"
#include "fuzz/tool/support/layout.h"

namespace quicvet::tool {

struct Target : DeclaredTarget {
  // Its place below a corpus or an output folder: NAME, or adapters/ADAPTER/NAME.
  std::string folder;
  std::vector<fs::path> stored_inputs = {};  // seeds, then regressions
  // Only of an adapter's target: the variables that name the adapter.
  std::optional<Environment> adapter = {};
  check::KnownFindings known = {};
  // What chooses the same again, each after a blank.
  std::string options = {};
  std::string corpus_option = {};
  // One input may take this long.
  Seconds timeout = Seconds(5);
  // Only if no fuzzer can run it: what does instead.
  std::shared_ptr<check::Subject> subject = {};
  // An input passes if its findings are all milder than this.
  rules::Impact fail_on = rules::kStrictness;
  check::KnownFindings known_if_generated = {};  // A fuzzer passes over these too.
  std::optional<check::Pairing> stacks = {};     // As check::Description::stacks.

  // Throws CannotRun if `subject` is set.
  void require_fuzzer() const;
  fs::path program(std::string_view kind) const;
  std::optional<fs::path> dictionary() const;
  // Runs the program of this `kind`. `sanitizer_options` prevail over ours and the user's.
  Command command(std::string_view kind, std::string_view sanitizer_options = "") const;

  // What the user types to run `input` again, and to make a regression test of it.
  std::string replay_command(const fs::path& input) const;
  std::string keep_command(const fs::path& input) const;

  // Warns if `input` was saved for an adapter, and this is a target of the library.
  void warn_if_foreign(const fs::path& input) const;

  // Where a finding is saved, relative to the output folder.
  fs::path finding_name(std::string_view label, Bytes input) const;
  // Saves its input, log and attachments below `out`, and names it. On a full disk the input goes
  // into the message.
  void save(SavedFinding& finding, const fs::path& out) const;
};

}  // namespace quicvet::tool
