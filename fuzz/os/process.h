// Child processes that cannot outlive the quicvet command.
#pragma once

#include <csignal>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fuzz/os/clock.h"
#include "fuzz/os/files.h"
#include "fuzz/os/keeper.h"

namespace quicvet {

using Environment = std::map<std::string, std::string>;

struct Command {
  // The first is the program; one without a slash is looked for in PATH. No shell is involved.
  std::vector<std::string> arguments;
  // Added to our own environment.
  Environment environment = {};
  // Taken out of it first.
  std::vector<std::string> unset = {};
  // What the child is sent if we are killed.
  int orphan_signal = SIGKILL;
  // Where it runs, if not where we do.
  fs::path folder = {};
};

struct ProcessResult {
  int status = 0;  // the exit status, or -1 after a signal
  int signal = 0;
  bool timed_out = false;
  // Standard output and standard error. Of more than 16 MiB, the end is kept.
  std::string out;
  std::string err;

  bool succeeded() const { return status == 0; }
  // "exit status 3", "signal 11 (Segmentation fault)" or "a time-out".
  std::string ending() const;
};

// Runs in a process group of its own, with no standard input, no core dump and, where the kernel
// allows, no address randomisation: the sanitizers of clang 14 crash under 32 bits of it.
// It and all that it starts are killed when this object goes away.
class Process {
 public:
  // Throws CannotRun if the program cannot be started.
  explicit Process(const Command& command);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  // Collects output without blocking. False once the process has ended.
  bool running();
  void send(int signal) const;
  // Of the process and of all that it has started, parents first.
  std::vector<pid_t> ids() const;
  // Kills them all, as having timed out.
  void time_out();
  // Output so far, which the caller may consume, and how the process ended once it has.
  ProcessResult& outcome() { return outcome_; }

  // Sleeps until one of `processes` writes or ends, a signal arrives, or `limit` has passed.
  static void wait_for_any(std::span<Process* const> processes, Seconds limit);

 private:
  void reap();

  std::optional<Keeper> keeper_;
  Descriptor out_;
  Descriptor err_;
  ProcessResult outcome_;
};

// Runs `command` to its end, or for `limit`.
ProcessResult run_to_end(const Command& command, Seconds limit);

// From now on Ctrl-C, SIGTERM and SIGHUP only make interrupted() true. A second Ctrl-C, a second
// or more later, ends the program.
void catch_interrupts();
bool interrupted();

std::optional<fs::path> find_program(std::string_view name);

// The cores that this process may use.
unsigned available_cores();

}  // namespace quicvet
