#include <gtest/gtest.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

namespace {

// What a fork server does, up to its sudden end.
[[noreturn]] void leave_a_stopped_child() {
  setsid();
  const pid_t child = fork();
  if (child == 0) {
    raise(SIGSTOP);
    _exit(0);
  }
  waitpid(child, nullptr, WUNTRACED);
  _exit(0);
}

TEST(EndWithParent, AStoppedChildEndsWithItsForkServer) {
  ASSERT_EQ(prctl(PR_SET_CHILD_SUBREAPER, 1), 0);  // The orphan becomes ours to wait for.
  const pid_t server = fork();
  if (server == 0) leave_a_stopped_child();
  ASSERT_EQ(waitpid(server, nullptr, 0), server);

  kill(-server, SIGCONT);  // The orphan is in the server's group. If it lives, it now exits with 0.
  int status = 0;
  ASSERT_GT(waitpid(-server, &status, 0), 0);
  EXPECT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL) << "status " << status;
}

}  // namespace
