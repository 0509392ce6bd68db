// A file in memory that child processes can open: findings are triaged even on a full disk.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstring>

#include "fuzz/os/error.h"
#include "fuzz/os/files.h"

namespace quicvet {

class MemoryFile {
 public:
  explicit MemoryFile(Bytes content = {}) : file_(memfd_create("input", 0)) {
    if (!file_ || write(file_.get(), content.data(), content.size()) != std::ssize(content)) {
      throw CannotRun(std::string("cannot make a file in memory: ") + std::strerror(errno));
    }
  }

  // Valid in this process, and in children that it starts from now on.
  fs::path path() const { return "/proc/self/fd/" + std::to_string(file_.get()); }

 private:
  Descriptor file_;
};

}  // namespace quicvet
