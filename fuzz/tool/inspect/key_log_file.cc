#include "fuzz/tool/inspect/key_log_file.h"

#include <unistd.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "fuzz/os/error.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/inspect/input_file.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// No line with a secret for QUIC is longer.
constexpr std::uint64_t kLongestSecretLine = 512;

// The start of a first line is no key log yet.
bool is_only_begun(const fs::path& path, std::uint64_t size) {
  return size <= kLongestSecretLine && std::ranges::count(read_file(path), '\n') == 0;
}

}  // namespace

KeyLogFile::KeyLogFile(std::string path, bool is_live) : path_(std::move(path)) {
  if (path_.empty()) return;
  std::error_code is_no_file;
  size_ = fs::file_size(path_, is_no_file);
  may_grow_ = is_live && !is_no_file;
  InputFile file(path_);
  flaws_ = secrets.add([&](MutableBytes space) { return file.read(space); });
  damage = file.damage;
  if (damage && flaws_) flaws_->push_back(*damage);
  if (!may_grow_ || (!flaws_ && !is_only_begun(path_, size_))) finish();
}

KeyLogFile::Flaws KeyLogFile::read_from(std::uint64_t offset) {
  const Descriptor file = open_to_read(path_);
  return secrets.add([&](MutableBytes space) {
    const ssize_t result =
        pread(file.get(), space.data(), space.size(), static_cast<off_t>(offset));
    const auto count = static_cast<std::size_t>(std::max<ssize_t>(result, 0));
    offset += count;
    return count;
  });
}

void KeyLogFile::read_new_lines() {
  if (!may_grow_) return;
  std::error_code is_gone;
  const std::uint64_t size = fs::file_size(path_, is_gone);
  if (is_gone || size == size_) return;
  // The last line may have been half written, and a file that has shrunk was begun anew. The lines
  // at both ends of what is read may be cut, so their flaws say nothing.
  std::ignore = read_from(size < size_ ? 0 : size_ - std::min(size_, kLongestSecretLine));
  size_ = size;
  has_grown_ = true;
}

void KeyLogFile::finish() {
  if (std::exchange(has_grown_, false)) flaws_ = fs::exists(path_) ? read_from(0) : Flaws();
  if (!flaws_) throw CannotRun(text(path_, ": ", flaws_.error()));
  for (const std::string& flaw : *flaws_) warn(text(path_, ": ", flaw));
}

}  // namespace quicvet::tool
