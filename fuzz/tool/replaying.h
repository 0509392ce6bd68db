// Replaying, as the verbs replay and gate ask for it.
#pragma once

#include "fuzz/tool/campaign/target.h"

namespace quicvet::tool {

// Has `target.subject` run the stored inputs alone. One finding for each new fault of each.
std::vector<SavedFinding> replay_on_subject(const Target& target,
                                            std::vector<check::StoredInput> inputs);

// Runs each target's stored inputs. Adds to `words` each bug once, with every input that shows it,
// and a table. Throws CannotRun if there is nothing to run.
Exit replay_stored(const std::vector<Target>& targets, std::string& words);
// The same for files that need not be in a corpus.
Exit replay_files(Target target, std::vector<fs::path> files, std::string& words);

}  // namespace quicvet::tool
