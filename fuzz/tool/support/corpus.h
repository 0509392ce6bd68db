// The stored inputs: those that come with the suite, and the user's own.
#pragma once

#include "fuzz/os/files.h"
#include "fuzz/tool/verb.h"

namespace quicvet::tool {

class Corpus {
 public:
  Parameter parameter();
  // What names it again on a command line, after a blank; or nothing.
  std::string argument() const;

  // Where new seeds and regressions go: --corpus, or else a checkout's corpus, or else ./corpus.
  fs::path writable() const;
  // Why the folder that --corpus names cannot be read, or nothing.
  std::string flaw() const;

  // The files of `target`/`kind` ("seeds" or "regressions"), shipped and own.
  std::vector<fs::path> files(const fs::path& target, std::string_view kind) const;
  // The folders directly below `folder`, shipped and own, by name.
  std::vector<std::string> folders(const fs::path& folder) const;

 private:
  std::vector<fs::path> roots() const;

  std::string chosen_;
};

}  // namespace quicvet::tool
