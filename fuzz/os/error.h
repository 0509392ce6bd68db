// How the quicvet command ends.
#pragma once

#include <stdexcept>

namespace quicvet {

enum class Exit { clean = 0, findings = 1, failure = 2 };

// Bad usage or input, or a run that cannot be carried out. The message names the cause; main()
// prints it after "quicvet: " and exits with status 2.
class CannotRun : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace quicvet
