// What `inspect`, `import` and `check` share: the options for reading a capture, and the reading.
#pragma once

#include "fuzz/capture/dissect/follow.h"
#include "fuzz/tool/inspect/key_log_file.h"
#include "fuzz/tool/verb.h"

namespace quicvet::tool {

class CaptureInput {
 public:
  // `own` and this object's parameters.
  std::vector<Parameter> with(std::vector<Parameter> own);

  // Reads `path` ("-" is standard input), gzipped or not, and tells the user the warnings. Throws
  // CannotRun, before any report, for a file or key log that cannot be used. Ctrl-C ends the
  // reading, and no more.
  capture::Totals follow(const std::string& path,
                         const std::function<void(const capture::DissectedDatagram&)>& report);

  // Called now and then while a pipe keeps us waiting, after the reports that are due.
  std::function<void()> on_wait;
  std::function<void(const capture::Blame&)> on_breach;

 private:
  capture::FollowOptions options() const;

  std::string key_log_path_;
  std::string original_dcid_;
  std::string max_connections_;
  bool raw_datagram_ = false;
  std::optional<KeyLogFile> key_log_;
};

}  // namespace quicvet::tool
