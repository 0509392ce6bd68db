// Files. Every function throws CannotRun with the path and the cause.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "fuzz/support/as_text.h"

namespace quicvet {

namespace fs = std::filesystem;

// The largest input that a target is given.
inline constexpr std::size_t kMaxInputSize = std::size_t{16} << 20;

// The whole of a file or a pipe, which must hold at most `limit` bytes. It waits for a pipe only
// until interrupted() is true.
Buffer read_file(const fs::path& path, std::size_t limit = kMaxInputSize);

// Both make missing folders. The file appears whole or not at all, whatever ends the process.
void write_file(const fs::path& path, Bytes content);
// False, with nothing changed, when `path` exists.
bool write_new_file(const fs::path& path, Bytes content);

void make_folder(const fs::path& folder);

// The files in and below `folder`, sorted, without hidden ones. None if it does not exist.
std::vector<fs::path> files_in(const fs::path& folder);

// The folders directly below `parent`.
std::vector<fs::path> folders_in(const fs::path& parent);

// The SHA-1 of `content` in hex: libFuzzer's name for an input, and ours.
std::string content_name(Bytes content);

// `path` as a user would type it: relative if it lies below the current folder.
std::string shown(const fs::path& path);

// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept { std::swap(number_, other.number_); }
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  explicit operator bool() const { return number_ >= 0; }
  int get() const { return number_; }

 private:
  int number_ = -1;
};

// It does not wait for the writer of a FIFO, so poll() must come before each read().
Descriptor open_to_read(const fs::path& path);

// A new folder that goes away with this object.
class TemporaryFolder {
 public:
  // In $TMPDIR. It goes away even if the process is killed.
  TemporaryFolder();
  explicit TemporaryFolder(const fs::path& parent);
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const fs::path& path() const { return path_; }
  // Leaves the folder in place after all.
  void keep() { path_.clear(); }

 private:
  fs::path path_;
};

}  // namespace quicvet
