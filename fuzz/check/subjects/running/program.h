// One run of a server or client that quicvet has started.
#pragma once

#include "fuzz/check/player/link.h"
#include "fuzz/os/process.h"

namespace quicvet::check {

class RunningProgram {
 public:
  explicit RunningProgram(const Command& command) : process(command) {}

  // How it has ended or crashed, if it has. Call this often: it empties the program's pipes.
  const std::optional<Ending>& ending();
  // The end of its standard output, and then of its standard error with all of a crash's report.
  std::string last_output();

  Process process;

 private:
  bool has_reported_crash();
  void await_end_of_report();

  std::size_t errors_seen_ = 0;
  bool has_report_ = false;
  std::optional<Ending> ending_;
};

// Has `key.pem` and `certificate.pem`, of player/identity.h.
const fs::path& identity_folder();

}  // namespace quicvet::check
