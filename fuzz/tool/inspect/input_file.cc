#include "fuzz/tool/inspect/input_file.h"

#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "fuzz/os/error.h"
#include "fuzz/os/process.h"
#include "props/rules/text.h"

namespace quicvet::tool {

InputFile::InputFile(const std::string& path)
    : name(path == "-" ? "standard input" : path),
      file_(path == "-" ? Descriptor(dup(STDIN_FILENO)) : open_to_read(path)),
      buffer_(65536) {
  struct stat status {};
  if (!file_ || fstat(file_.get(), &status) != 0)
    throw CannotRun(text("cannot read ", name, ": ", std::strerror(errno)));
  is_pipe_ = !S_ISREG(status.st_mode);
}

// Returns whether to read on. Ctrl-C also reaches tcpdump, which then writes what it holds.
bool InputFile::wait() {
  constexpr std::chrono::milliseconds kInterval(250);
  pollfd readable{file_.get(), POLLIN, 0};
  while (!interrupted()) {
    if (!is_pipe_ || poll(&readable, 1, 0) > 0) return true;
    if (on_wait && Clock::now() - last_call_ >= kInterval) {
      on_wait();
      last_call_ = Clock::now();
    }
    if (poll(&readable, 1, kInterval.count()) > 0) return true;
  }
  if (!interrupted_at_) interrupted_at_ = Clock::now();
  if (is_pipe_ && Clock::now() - *interrupted_at_ < 4 * kInterval &&
      poll(&readable, 1, kInterval.count()) > 0)
    return true;
  damage = "reading was interrupted";
  return false;
}

std::size_t InputFile::read_raw(MutableBytes space) {
  if (has_ended_) return 0;
  ssize_t count = 0;
  do {
    count = wait() ? ::read(file_.get(), space.data(), space.size()) : 0;
  } while (count < 0 && errno == EAGAIN);
  if (count < 0) throw CannotRun(text("cannot read ", name, ": ", std::strerror(errno)));
  has_ended_ = count == 0;
  return static_cast<std::size_t>(count);
}

bool InputFile::has_bytes(std::size_t count) {
  while (unread_.size() < count && !has_ended_) {
    const std::size_t kept = unread_.size();
    if (kept > 0) std::memmove(buffer_.data(), unread_.data(), kept);
    unread_ = MutableBytes(buffer_).first(kept + read_raw(MutableBytes(buffer_).subspan(kept)));
  }
  return unread_.size() >= count;
}

bool InputFile::starts_gzip() { return has_bytes(2) && unread_[0] == 0x1f && unread_[1] == 0x8b; }

// Tapes and some archivers pad a gzip file with zeros, with which no file that we read starts.
bool InputFile::has_next_member() {
  while (has_bytes(1) && unread_[0] == 0) unread_ = unread_.subspan(1);
  return starts_gzip();
}

// Files can be joined with cat, and plain ones can follow gzipped ones, as for gzip -cdf.
std::size_t InputFile::read(MutableBytes space) {
  if (!is_gzip_) is_gzip_ = starts_gzip();
  if (*is_gzip_) {
    const std::size_t count = read_gzip(space);
    if (count > 0 || damage) return count;
    is_gzip_ = false;
  }
  const std::size_t count = has_bytes(1) ? std::min(unread_.size(), space.size()) : 0;
  std::copy_n(unread_.begin(), count, space.begin());
  unread_ = unread_.subspan(count);
  return count;
}

std::size_t InputFile::read_gzip(MutableBytes space) {
  while (!damage && (is_in_member_ || has_next_member())) {
    if (!is_in_member_) {
      inflateEnd(&zlib_);
      if (inflateInit2(&zlib_, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
    }
    zlib_.next_in = unread_.data();
    zlib_.avail_in = static_cast<uInt>(unread_.size());
    zlib_.next_out = space.data();
    zlib_.avail_out = static_cast<uInt>(std::min(space.size(), buffer_.size()));
    const int status = inflate(&zlib_, Z_SYNC_FLUSH);
    unread_ = unread_.last(zlib_.avail_in);
    is_in_member_ = status != Z_STREAM_END;
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR)
      damage = "the gzip data is damaged";
    if (zlib_.next_out != space.data())
      return static_cast<std::size_t>(zlib_.next_out - space.data());
    if (is_in_member_ && !has_bytes(1) && !damage) damage = "the gzip data is cut short";
  }
  return 0;
}

}  // namespace quicvet::tool
