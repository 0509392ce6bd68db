// What /proc tells of the processes below one of ours.
#pragma once

#include <sys/types.h>

#include <vector>

#include "fuzz/os/clock.h"

namespace quicvet {

// Parents come before their children.
std::vector<pid_t> descendants_of(pid_t ancestor);

// Of all threads together.
struct Activity {
  Seconds processor_time = {};
  bool is_runnable = false;
  bool is_held = false;  // One is stopped, or waits for a disk.
};

Activity activity_of(const std::vector<pid_t>& processes);

}  // namespace quicvet
