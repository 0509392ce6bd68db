// The file of --keylog, which may still be growing while a capture comes through a pipe.
#pragma once

#include <optional>

#include "fuzz/support/key_log.h"

namespace quicvet::tool {

class KeyLogFile {
 public:
  // Reads the file, if there is a path, and warns of its flaws: at once, or in finish() if the
  // capture `is_live`. Both throw CannotRun for a file that is no key log.
  KeyLogFile(std::string path, bool is_live);

  // Adds what has been written since the last call, if the capture is live.
  void read_new_lines();
  void finish();

  KeyLog secrets;
  std::optional<std::string> damage;  // Why the file ended early.

 private:
  using Flaws = Parsed<std::vector<std::string>>;

  Flaws read_from(std::uint64_t offset);

  std::string path_;
  Flaws flaws_;
  bool may_grow_ = false;
  bool has_grown_ = false;
  std::uint64_t size_ = 0;
};

}  // namespace quicvet::tool
