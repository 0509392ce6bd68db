// A keeper is a small process that tidies up after the quicvet command, however that ends. It
// watches a pipe, which the kernel closes even after SIGKILL.
#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>

#include "fuzz/os/files.h"

namespace quicvet {

struct Pipe {
  // Throws CannotRun.
  Pipe();

  Descriptor reading;
  Descriptor writing;
};

// The keeper of one program. It adopts the program's orphans, so none escapes through a process
// group or a session of its own, and kills them all once the program has ended.
class Keeper {
 public:
  // `become` runs in a child of the keeper and must not return. That child gets `orphan_signal` if
  // we are killed. If no process can be made, `fail` is called in its place, with errno set.
  Keeper(const std::function<void()>& become, const std::function<void()>& fail, int orphan_signal);
  Keeper(const Keeper&) = delete;
  Keeper& operator=(const Keeper&) = delete;
  ~Keeper() { kill_all(); }

  pid_t id() const { return id_; }
  // To the program alone.
  void send(int signal) const;
  // The program's status as waitpid() gives it, once all its processes are gone.
  std::optional<int> status();
  int kill_all();

 private:
  void wait(int options);

  Pipe signals_;  // We hold both ends, so that writing never raises SIGPIPE.
  Pipe report_;
  pid_t id_ = 0;
  std::optional<int> status_;
};

// A folder in $TMPDIR that is removed when this process and all that it has started are gone.
const fs::path& kept_folder();

}  // namespace quicvet
