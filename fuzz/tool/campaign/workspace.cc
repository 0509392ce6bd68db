#include "fuzz/tool/campaign/workspace.h"

#include <fcntl.h>
#include <sys/file.h>

#include <algorithm>

#include "fuzz/os/error.h"
#include "fuzz/os/scan.h"
#include "fuzz/os/terminal.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// The kernel drops the lock when its holder ends, however that happens.
Descriptor lock_folder(const fs::path& folder, int how) {
  Descriptor lock(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  return lock && flock(lock.get(), how) == 0 ? std::move(lock) : Descriptor();
}

// A running fuzzer may replace a file that we have just listed.
Buffer read_if_there(const fs::path& path) {
  try {
    return read_file(path);
  } catch (const CannotRun&) {
    if (fs::exists(path)) throw;
    return {};
  }
}

}  // namespace

std::vector<fs::path> afl_inputs(const fs::path& instance, std::string_view kind) {
  std::vector<fs::path> inputs = files_in(instance / kind);
  std::erase_if(inputs, [](const fs::path& input) {
    const std::string name = input.filename();
    return name == "README.txt" || contains(name, ",orig:");
  });
  return inputs;
}

Workspace::Workspace(const Target& target, const fs::path& out)
    : target_(target), out_(fs::absolute(out)), max_size_(target.max_size) {
  const fs::path parent = out_ / "work" / target.folder;
  make_folder(parent);
  // Held so that no other run sees our folder before it is locked.
  const Descriptor turn = lock_folder(parent, LOCK_EX);
  const std::vector<fs::path> others = folders_in(parent);
  TemporaryFolder folder(parent);
  folder_ = folder.path();
  lock_ = lock_folder(folder_, LOCK_EX);
  make_folder(start());
  make_folder(libfuzzer_output());
  for (const fs::path& other : others) {
    if (const Descriptor abandoned = lock_folder(other, LOCK_EX | LOCK_NB)) recover(other);
  }
  for (const fs::path& input : target.stored_inputs) add_to_start(read_file(input));
  for (const fs::path& input : files_in(grown())) add_to_start(read_file(input));
  // A bug that was found once is found again until it is fixed.
  for (const fs::path& input : files_in(out_ / "findings" / target.folder)) {
    if (input.extension() != ".log") add_to_start(read_if_there(input));
  }
  folder.keep();
}

Workspace::~Workspace() {
  std::error_code ignored;
  if (harvested_) fs::remove_all(folder_, ignored);
}

std::vector<fs::path> Workspace::harvest() {
  const std::scoped_lock lock(mutex_);
  harvested_ = false;
  std::vector<fs::path> added = harvest_from(folder_);
  harvested_ = true;
  return added;
}

void Workspace::set_aside(Bytes input) const {
  std::error_code ignored;
  fs::remove(start() / content_name(input), ignored);
  fs::remove(libfuzzer_output() / content_name(input), ignored);
}

std::vector<fs::path> Workspace::harvest_from(const fs::path& folder) {
  std::vector<fs::path> added;
  const auto add = [&](const Buffer& input) {
    const std::string name = content_name(input);
    if (input.empty() || fs::exists(start() / name)) return;
    if (!write_new_file(grown() / name, input)) return;
    added.push_back(grown() / name);
    write_new_file(start() / name, input);
  };
  for (const fs::path& path : files_in(folder / libfuzzer_output().filename())) {
    // libFuzzer does not notice a short write. The name tells.
    const Buffer input = read_if_there(path);
    if (content_name(input) == path.filename()) add(input);
  }
  for (const fs::path& instance : folders_in(folder / afl_output().filename())) {
    for (const fs::path& path : afl_inputs(instance, "queue")) add(read_if_there(path));
  }
  return added;
}

void Workspace::recover(const fs::path& folder) {
  std::size_t count = harvest_from(folder).size();
  for (const fs::path& instance : folders_in(folder / afl_output().filename())) {
    for (const std::string_view kind : {"crashes", "hangs"}) {
      for (const fs::path& path : afl_inputs(instance, kind)) {
        const Buffer input = read_file(path);
        write_new_file(out_ / target_.finding_name("untriaged", input), input);
        ++count;
      }
    }
  }
  std::error_code ignored;
  fs::remove_all(folder, ignored);
  if (count > 0) {
    tell(text(target_.name, ": took over ", counted(count, "input"),
              " from a run that was cut short"));
  }
}

void Workspace::add_to_start(Bytes input) {
  write_new_file(start() / content_name(input), input);
  max_size_ = std::max(max_size_, input.size());
}

}  // namespace quicvet::tool
