#include "fuzz/os/files.h"

#include <fcntl.h>
#include <openssl/evp.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

#include "fuzz/os/error.h"
#include "fuzz/os/keeper.h"
#include "fuzz/os/process.h"
#include "props/rules/text.h"

namespace quicvet {
namespace {

[[noreturn]] void fail_to(std::string_view action, const fs::path& path, int cause = errno) {
  throw CannotRun(text("cannot ", action, " ", shown(path), ": ", std::strerror(cause)));
}

// Content on its way to `destination`. Where the file system allows, it has no name until it is
// whole, so that a kill leaves nothing behind.
class PendingFile {
 public:
  PendingFile(const fs::path& destination, Bytes content) : destination_(destination) {
    const fs::path folder = fs::absolute(destination).parent_path();
    make_folder(folder);
    hidden_ = folder / text(".draft-", gettid());
    unlink(hidden_.c_str());
    if (access("/proc/self/fd", X_OK) == 0) {
      file_ = Descriptor(open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666));
    }
    source_ = file_ ? fs::path(text("/proc/self/fd/", file_.get())) : hidden_;
    if (!file_) {
      file_ = Descriptor(open(hidden_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666));
    }
    if (!file_) fail();
    while (!content.empty()) {
      const ssize_t written = write(file_.get(), content.data(), content.size());
      if (written < 0 && errno != EINTR) fail();
      if (written > 0) content = content.subspan(static_cast<std::size_t>(written));
    }
  }
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  ~PendingFile() { unlink(hidden_.c_str()); }

  bool publish_if_new() {
    if (link_as(destination_)) return true;
    if (errno == EEXIST) return false;
    // A file system without hard links.
    if (source_ != hidden_) fail();
    if (fs::exists(destination_)) return false;
    replace();
    return true;
  }

  void replace() {
    if (source_ != hidden_ && !link_as(hidden_)) fail();
    if (rename(hidden_.c_str(), destination_.c_str()) != 0) fail();
  }

 private:
  bool link_as(const fs::path& name) const {
    return linkat(AT_FDCWD, source_.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
  }

  [[noreturn]] void fail() const {
    const int cause = errno;
    unlink(hidden_.c_str());
    fail_to("write", destination_, cause);
  }

  fs::path destination_;
  fs::path hidden_;
  fs::path source_;
  Descriptor file_;
};

}  // namespace

Descriptor open_to_read(const fs::path& path) {
  Descriptor file(open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  if (!file) fail_to("read", path);
  return file;
}

Buffer read_file(const fs::path& path, std::size_t limit) {
  constexpr int kPollMilliseconds = 250;
  const Descriptor file = open_to_read(path);
  struct stat status {};
  const bool is_pipe = fstat(file.get(), &status) == 0 && !S_ISREG(status.st_mode);
  Buffer content;
  std::array<std::uint8_t, 65536> block;
  for (pollfd readable{file.get(), POLLIN, 0};;) {
    if (is_pipe && interrupted()) throw CannotRun(text(shown(path), ": reading was interrupted"));
    if (is_pipe && poll(&readable, 1, kPollMilliseconds) <= 0) continue;
    const ssize_t count = read(file.get(), block.data(), block.size());
    if (count == 0) break;
    if (count < 0 && (errno == EINTR || errno == EAGAIN)) continue;
    if (count < 0) fail_to("read", path);
    content.insert(content.end(), block.begin(), block.begin() + count);
    if (content.size() > limit) {
      throw CannotRun(text(shown(path), " is larger than the limit of ", limit, " bytes"));
    }
  }
  return content;
}

void write_file(const fs::path& path, Bytes content) { PendingFile(path, content).replace(); }

bool write_new_file(const fs::path& path, Bytes content) {
  return !fs::exists(path) && PendingFile(path, content).publish_if_new();
}

void make_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) fail_to("create the folder", folder, error.value());
}

std::vector<fs::path> files_in(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code error;
  fs::recursive_directory_iterator entry(folder, error);
  for (; !error && entry != fs::recursive_directory_iterator(); entry.increment(error)) {
    std::error_code gone;
    if (entry->path().filename().string().starts_with(".")) {
      entry.disable_recursion_pending();
    } else if (entry->is_regular_file(gone)) {
      files.push_back(entry->path());
    }
  }
  if (error && error != std::errc::no_such_file_or_directory) {
    fail_to("read the folder", folder, error.value());
  }
  std::ranges::sort(files);
  return files;
}

std::vector<fs::path> folders_in(const fs::path& parent) {
  std::vector<fs::path> folders;
  std::error_code missing;
  for (const auto& entry : fs::directory_iterator(parent, missing)) {
    if (entry.is_directory(missing)) folders.push_back(entry.path());
  }
  return folders;
}

std::string content_name(Bytes content) {
  std::array<std::uint8_t, 20> sum{};
  if (EVP_Digest(content.data(), content.size(), sum.data(), nullptr, EVP_sha1(), nullptr) != 1) {
    throw CannotRun("OpenSSL cannot compute SHA-1, by which inputs are named");
  }
  return to_hex(sum);
}

std::string shown(const fs::path& path) {
  std::error_code error;
  const fs::path relative = path.lexically_relative(fs::current_path(error));
  const bool below = path.is_absolute() && !relative.empty() && *relative.begin() != "..";
  if (!below) return path.string();
  // A name that starts with a dash would read as an option.
  return (relative.string().starts_with("-") ? "./" : "") + relative.string();
}

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

TemporaryFolder::TemporaryFolder() : TemporaryFolder(kept_folder()) {}

TemporaryFolder::TemporaryFolder(const fs::path& parent) {
  make_folder(parent);
  std::string name = (fs::absolute(parent) / "quicvet-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) fail_to("create a folder in", parent);
  path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace quicvet
