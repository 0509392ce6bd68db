// Runs an adapter's targets, each in a worker that is started again after a crash or a hang.
#pragma once

#include "fuzz/tool/check/adapter_choice.h"
#include "fuzz/tool/support/report.h"

namespace quicvet::tool {

inline constexpr std::string_view kNoCrashRule = "stack.no-crash";
inline constexpr std::string_view kNoHangRule = "stack.no-hang";

// A broken rule, a crash or a hang.
struct Incident {
  Finding finding;  // With no file names yet.
  Buffer input;
  std::string log;
  std::string signature;  // Equal for two incidents of one fault.
  bool in_battery = false;
};

struct TargetRun : TargetFacts {
  std::uint64_t cases = 0;
  double seconds = 0;
  std::vector<std::uint64_t> checks = {};  // In the order of PreparedAdapter::rules.
  std::vector<Incident> incidents = {};
  unsigned crashes = 0;
  unsigned hangs = 0;

  // Each restart takes time, and a stack that fails so often has shown enough.
  bool is_given_up() const { return crashes >= 40 || hangs >= 2; }
};

// Runs every battery to its end, then generated cases until `deadline`.
std::vector<TargetRun> run_targets(const PreparedAdapter& adapter, std::uint64_t seed,
                                   Clock::time_point deadline);

}  // namespace quicvet::tool
