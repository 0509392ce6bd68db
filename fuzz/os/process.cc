#include "fuzz/os/process.h"

#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstring>
#include <fstream>
#include <sstream>

#include "fuzz/os/error.h"
#include "fuzz/os/process_tree.h"
#include "props/rules/text.h"

namespace quicvet {
namespace {

constexpr std::size_t kMaxOutput = std::size_t{16} << 20;

std::atomic<bool> was_interrupted = false;

// Returns only if the program could not be started.
void become(const Command& command, pid_t owner, int out, int err) {
  setpgid(0, 0);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) std::signal(signal, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  // Its keeper may be killed too.
  prctl(PR_SET_PDEATHSIG, command.orphan_signal);
  // Under Yama this lets a debugger that we start attach to it.
  prctl(PR_SET_PTRACER, owner);
  if (!command.folder.empty() && chdir(command.folder.c_str()) != 0) return;
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  personality(static_cast<unsigned>(personality(0xffffffff)) | ADDR_NO_RANDOMIZE);
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(out, STDOUT_FILENO);
  dup2(err, STDERR_FILENO);
  for (const std::string& name : command.unset) unsetenv(name.c_str());
  for (const auto& [name, value] : command.environment) setenv(name.c_str(), value.c_str(), 1);
  std::vector<std::string> arguments = command.arguments;
  std::vector<char*> pointers;
  pointers.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) pointers.push_back(argument.data());
  pointers.push_back(nullptr);
  execvp(pointers.front(), pointers.data());
}

// Reads a bounded amount, so that a child that never stops writing cannot hold us.
void drain(Descriptor& pipe, std::string& into) {
  std::array<char, 65536> block;
  for (int round = 0; pipe && round < 16; ++round) {
    const ssize_t count = read(pipe.get(), block.data(), block.size());
    if (count < 0) break;
    if (count == 0) pipe = Descriptor();
    into.append(block.data(), static_cast<std::size_t>(count));
  }
  if (into.size() > 2 * kMaxOutput) into.erase(0, into.size() - kMaxOutput);
}

void note_interrupt(int signal) {
  // Wrappers such as timeout(1) deliver one interrupt twice in a row.
  static timespec first{};
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  if (!was_interrupted.exchange(true)) first = now;
  if (signal == SIGINT && now.tv_sec > first.tv_sec + (now.tv_nsec < first.tv_nsec ? 1 : 0)) {
    _exit(static_cast<int>(Exit::failure));
  }
}

}  // namespace

std::string ProcessResult::ending() const {
  if (timed_out) return "a time-out";
  if (signal != 0) return text("signal ", signal, " (", strsignal(signal), ")");
  return text("exit status ", status);
}

Process::Process(const Command& command) {
  Pipe out;
  Pipe err;
  Pipe start;
  const pid_t owner = getpid();
  const auto report_failure = [&] {
    const int cause = errno;
    return write(start.writing.get(), &cause, sizeof cause);
  };
  const auto run_program = [&] {
    become(command, owner, out.writing.get(), err.writing.get());
    _exit(report_failure() < 0 ? 126 : 127);
  };
  keeper_.emplace(run_program, report_failure, command.orphan_signal);
  start.writing = Descriptor();
  if (int cause = 0; read(start.reading.get(), &cause, sizeof cause) > 0) {
    throw CannotRun(text("cannot start ", command.arguments.front(), ": ", std::strerror(cause)));
  }
  out_ = std::move(out.reading);
  err_ = std::move(err.reading);
  for (const int pipe : {out_.get(), err_.get()}) {
    fcntl(pipe, F_SETFL, O_NONBLOCK);
    fcntl(pipe, F_SETPIPE_SZ, 1 << 18);
  }
}

void Process::reap() {
  const int status = keeper_->kill_all();
  keeper_.reset();
  outcome_.status = WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  outcome_.signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
}

bool Process::running() {
  if (keeper_ && keeper_->status()) reap();
  drain(out_, outcome_.out);
  drain(err_, outcome_.err);
  return keeper_.has_value();
}

void Process::send(int signal) const {
  if (keeper_) keeper_->send(signal);
}

std::vector<pid_t> Process::ids() const {
  return keeper_ ? descendants_of(keeper_->id()) : std::vector<pid_t>();
}

void Process::time_out() {
  if (!running()) return;
  reap();
  outcome_.timed_out = true;
  running();
}

void Process::wait_for_any(std::span<Process* const> processes, Seconds limit) {
  // The pipes do not always tell that a process has ended.
  limit = std::min(limit, Seconds(0.25));
  std::vector<pollfd> pipes;
  for (const Process* process : processes) {
    pipes.push_back({process->out_.get(), POLLIN, 0});
    pipes.push_back({process->err_.get(), POLLIN, 0});
    if (!process->out_ && !process->err_) limit = std::min(limit, Seconds(0.002));
  }
  poll(pipes.data(), pipes.size(), std::max(0, static_cast<int>(std::ceil(limit.count() * 1000))));
}

ProcessResult run_to_end(const Command& command, Seconds limit) {
  const auto deadline = Clock::now() + limit;
  Process process(command);
  while (process.running()) {
    if (Clock::now() >= deadline) process.time_out();
    Process::wait_for_any(std::array{&process}, deadline - Clock::now());
  }
  return std::move(process.outcome());
}

void catch_interrupts() {
  struct sigaction action {};
  action.sa_handler = note_interrupt;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  // Ctrl-C also ends whatever reads our output, and the report must still be written.
  std::signal(SIGPIPE, SIG_IGN);
  // Under nohup a hang-up stays ignored.
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) sigaction(SIGHUP, &action, nullptr);
}

bool interrupted() { return was_interrupted; }

std::optional<fs::path> find_program(std::string_view name) {
  const char* const path = std::getenv("PATH");
  std::istringstream folders(path != nullptr ? path : "/usr/bin");
  for (std::string folder; std::getline(folders, folder, ':');) {
    const fs::path program = fs::path(folder) / name;
    if (access(program.c_str(), X_OK) == 0) return program;
  }
  return std::nullopt;
}

unsigned available_cores() {
  cpu_set_t allowed;
  long cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed)
                                                                   : sysconf(_SC_NPROCESSORS_ONLN);
  // A container may see every core and be given the time of a few.
  long quota = 0;
  long period = 0;
  if (std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period && period > 0) {
    cores = std::min(cores, (quota + period - 1) / period);
  }
  return static_cast<unsigned>(std::max(cores, 1L));
}

}  // namespace quicvet
