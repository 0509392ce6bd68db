#include "fuzz/os/process_tree.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <map>

#include "fuzz/os/files.h"
#include "fuzz/os/scan.h"

namespace quicvet {
namespace {

struct TaskStatus {
  pid_t id;
  char state;
  pid_t parent;
  std::uint64_t ticks;
};

// Of each process or thread in `folder`; see proc_pid_stat(5). Any of them may end meanwhile.
std::vector<TaskStatus> tasks_in(const fs::path& folder) {
  constexpr std::size_t kUserTicks = 11;
  constexpr std::size_t kSystemTicks = 12;
  std::vector<TaskStatus> tasks;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); entry != end(entry); entry.increment(error)) {
    const auto id = leading_number<pid_t>(entry->path().filename().native());
    if (id == 0) continue;
    const Descriptor file(open((entry->path() / "stat").c_str(), O_RDONLY | O_CLOEXEC));
    std::array<char, 512> block{};
    if (read(file.get(), block.data(), block.size() - 1) <= 0) continue;
    // The name before the fields may hold any letter.
    const std::string_view line(block.data());
    const auto fields = split(line.substr(line.rfind(')') + 1), " ");
    if (fields.size() <= kSystemTicks) continue;
    tasks.push_back({id, fields[0][0], leading_number<pid_t>(fields[1]),
                     leading_number(fields[kUserTicks]) + leading_number(fields[kSystemTicks])});
  }
  return tasks;
}

}  // namespace

std::vector<pid_t> descendants_of(pid_t ancestor) {
  std::map<pid_t, std::vector<pid_t>> children;
  for (const TaskStatus& task : tasks_in("/proc")) children[task.parent].push_back(task.id);
  std::vector<pid_t> found = std::move(children[ancestor]);
  for (std::size_t index = 0; index < found.size(); ++index) {
    const std::vector<pid_t> more = std::move(children[found[index]]);
    found.insert(found.end(), more.begin(), more.end());
  }
  return found;
}

Activity activity_of(const std::vector<pid_t>& processes) {
  const Seconds tick(1.0 / static_cast<double>(sysconf(_SC_CLK_TCK)));
  Activity activity;
  for (const pid_t id : processes) {
    for (const TaskStatus& thread : tasks_in(fs::path("/proc") / std::to_string(id) / "task")) {
      activity.processor_time += static_cast<double>(thread.ticks) * tick;
      activity.is_runnable |= thread.state == 'R';
      activity.is_held |= thread.state == 'T' || thread.state == 't' || thread.state == 'D';
    }
  }
  return activity;
}

}  // namespace quicvet
