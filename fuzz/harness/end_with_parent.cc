// Linked into AFL++'s fuzzers. A fork server keeps its child stopped between inputs, and afl-fuzz
// 4.04c can end the server alone, which leaves that child behind for ever.
#include <pthread.h>
#include <sys/prctl.h>

#include <csignal>

namespace {

// Before the fork server starts.
[[gnu::constructor]] void make_children_end_with_parent() {
  pthread_atfork(nullptr, nullptr, [] { prctl(PR_SET_PDEATHSIG, SIGKILL); });
}

}  // namespace
