// A file or a pipe, gzipped or not, read as its bytes arrive.
#pragma once

#include <zlib.h>

#include <functional>
#include <optional>

#include "fuzz/os/clock.h"
#include "fuzz/os/files.h"

namespace quicvet::tool {

class InputFile {
 public:
  // "-" is standard input. This and read() throw CannotRun.
  explicit InputFile(const std::string& path);
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile() { inflateEnd(&zlib_); }

  // As a Source. Once interrupted() is true, it ends with what the pipe's writer had left to send.
  std::size_t read(MutableBytes space);

  bool is_pipe() const { return is_pipe_; }

  const std::string name;
  // Called four times a second while a pipe keeps us waiting.
  std::function<void()> on_wait;
  // Why the file ended early.
  std::optional<std::string> damage;

 private:
  bool wait();
  std::size_t read_raw(MutableBytes space);
  bool has_bytes(std::size_t count);
  bool starts_gzip();
  bool has_next_member();
  std::size_t read_gzip(MutableBytes space);

  Descriptor file_;
  bool is_pipe_ = false;
  bool has_ended_ = false;
  Clock::time_point last_call_ = Clock::now();
  std::optional<Clock::time_point> interrupted_at_;
  Buffer buffer_;
  MutableBytes unread_;
  std::optional<bool> is_gzip_;
  bool is_in_member_ = false;
  z_stream zlib_{};
};

}  // namespace quicvet::tool
