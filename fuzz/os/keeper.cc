#include "fuzz/os/keeper.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <cstring>

#include "fuzz/os/clock.h"
#include "fuzz/os/error.h"
#include "fuzz/os/process_tree.h"
#include "fuzz/os/scan.h"
#include "props/rules/text.h"

namespace quicvet {
namespace {

// For a program that tidies up when it gets its orphan signal.
constexpr Seconds kTimeToTidyUp{5};

// The pipe of the folder's keeper. The other keepers hold it open until their programs are gone.
std::atomic<int> folder_pipe = -1;

// What is sent to the command or to its process group must not end a keeper.
void become_keeper() {
  setpgid(0, 0);
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_SETMASK, &all, nullptr);
  std::signal(SIGCHLD, SIG_DFL);
  prctl(PR_SET_NAME, "keeper");
}

void close_all_but(std::initializer_list<int> kept) {
  int highest = 0;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator("/proc/self/fd", ignored)) {
    highest = std::max(highest, leading_number<int>(entry.path().filename().native()));
  }
  if (highest == 0) highest = FD_SETSIZE;
  for (int number = 0; number <= highest; ++number) {
    if (std::ranges::count(kept, number) == 0) close(number);
  }
}

// Reaps orphans, and leaves the program itself: that keeps the number of its group ours.
bool has_ended(pid_t program) {
  while (true) {
    siginfo_t ended{};
    if (waitid(P_ALL, 0, &ended, WEXITED | WNOHANG | WNOWAIT) != 0) return true;
    if (ended.si_pid == 0 || ended.si_pid == program) return ended.si_pid == program;
    waitpid(ended.si_pid, nullptr, 0);
  }
}

void pass_on_signals(pid_t program, int pipe, int orphan_signal) {
  constexpr int kLongestSleepMs = 200;
  sigset_t child;
  sigemptyset(&child);
  sigaddset(&child, SIGCHLD);
  std::array<pollfd, 2> events{{{pipe, POLLIN, 0}, {signalfd(-1, &child, 0), POLLIN, 0}}};
  for (auto deadline = Clock::time_point::max(); !has_ended(program) && Clock::now() < deadline;) {
    poll(events.data(), events.size(), kLongestSleepMs);
    signalfd_siginfo ignored{};
    if (events[1].revents != 0 && read(events[1].fd, &ignored, sizeof ignored) < 0) return;
    if (events[0].revents == 0) continue;
    int signal = orphan_signal;
    if (read(pipe, &signal, sizeof signal) <= 0) {
      events[0].fd = -1;
      deadline = time_after(kTimeToTidyUp);
    }
    kill(program, signal);
  }
}

// Returns the program's status.
int kill_descendants(pid_t program) {
  kill(-program, SIGKILL);
  kill(program, SIGKILL);
  int status = 0;
  waitpid(program, &status, 0);
  for (pid_t reaped = 0; (reaped = waitpid(-1, nullptr, WNOHANG)) >= 0;) {
    if (reaped > 0) continue;
    // One that runs as another user is beyond our reach.
    const auto killed = std::ranges::count_if(descendants_of(getpid()),
                                              [](pid_t id) { return kill(id, SIGKILL) == 0; });
    if (killed == 0) break;
    poll(nullptr, 0, 1);
  }
  return status;
}

class KeptFolder {
 public:
  KeptFolder() : folder_(fs::temp_directory_path()), keeper_(fork()) {
    if (keeper_ < 0) throw CannotRun(text("cannot start a process: ", std::strerror(errno)));
    if (keeper_ > 0) {
      folder_pipe = pipe_.writing.get();
      return;
    }
    become_keeper();
    close_all_but({pipe_.reading.get()});
    char nothing = 0;
    std::error_code ignored;
    if (read(pipe_.reading.get(), &nothing, 1) == 0) fs::remove_all(path(), ignored);
    _exit(0);
  }
  KeptFolder(const KeptFolder&) = delete;
  KeptFolder& operator=(const KeptFolder&) = delete;
  ~KeptFolder() {
    kill(keeper_, SIGKILL);
    waitpid(keeper_, nullptr, 0);
  }

  const fs::path& path() const { return folder_.path(); }

 private:
  TemporaryFolder folder_;
  Pipe pipe_;
  pid_t keeper_;
};

}  // namespace

Pipe::Pipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw CannotRun(text("no pipe: ", std::strerror(errno)));
  reading = Descriptor(ends[0]);
  writing = Descriptor(ends[1]);
}

Keeper::Keeper(const std::function<void()>& become, const std::function<void()>& fail,
               int orphan_signal)
    : id_(fork()) {
  if (id_ < 0) {
    status_ = 0;
    fail();
  }
  if (id_ != 0) {
    report_.writing = Descriptor();
    return;
  }
  become_keeper();
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  const pid_t program = fork();
  if (program == 0) become();
  if (program <= 0) {
    fail();
    _exit(1);
  }
  close_all_but({signals_.reading.get(), report_.writing.get(), folder_pipe});
  pass_on_signals(program, signals_.reading.get(), orphan_signal);
  const int status = kill_descendants(program);
  _exit(write(report_.writing.get(), &status, sizeof status) < 0 ? 1 : 0);
}

void Keeper::send(int signal) const {
  if (!status_ && write(signals_.writing.get(), &signal, sizeof signal) < 0) kill(id_, SIGKILL);
}

void Keeper::wait(int options) {
  int status = 0;
  pid_t ended = 0;
  while (!status_ && (ended = waitpid(id_, &status, options)) < 0 && errno == EINTR) {
  }
  if (ended == 0) return;
  // A keeper that was killed has reported nothing, and has taken its program with it.
  status_ = status;
  if (read(report_.reading.get(), &status, sizeof status) > 0) status_ = status;
}

std::optional<int> Keeper::status() {
  wait(WNOHANG);
  return status_;
}

int Keeper::kill_all() {
  send(SIGKILL);
  wait(0);
  return status_.value_or(0);
}

const fs::path& kept_folder() {
  static const KeptFolder folder;
  return folder.path();
}

}  // namespace quicvet
