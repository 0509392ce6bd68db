#include "fuzz/tool/fuzzing.h"

#include <algorithm>

#include "fuzz/os/terminal.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

constexpr std::uint64_t kMostJobs = 256;
constexpr std::string_view kStale = "the fast fuzzers are older than the rest of the build";
constexpr std::string_view kRebuild = "ci/fuzz.sh --fast builds them again";

const Engine& find_engine(std::string_view name) {
  for (const Engine* engine : {&kLibFuzzer, &kAfl}) {
    if (engine->name == name) return *engine;
  }
  throw CannotRun(text("--engine takes libfuzzer or afl, not '", name, "'"));
}

fs::path fast_program(const CampaignPlan& plan, const Target& target) {
  return libexec_folder() / plan.engine.program_kind(true) / target.name;
}

bool is_built_fast(const CampaignPlan& plan) {
  return std::ranges::all_of(plan.targets, [&](const Target& target) {
    return !target.adapter && fs::exists(fast_program(plan, target));
  });
}

// They come from a build of their own, which a change to the sources can leave behind.
bool is_stale(const CampaignPlan& plan) {
  return std::ranges::any_of(plan.targets, [&](const Target& target) {
    const auto lag = fs::last_write_time(target.program("replay")) -
                     fs::last_write_time(fast_program(plan, target));
    return lag > Seconds(2);  // Copying a tree takes a moment.
  });
}

}  // namespace

CampaignPlan FuzzerOptions::plan(std::vector<Target> targets, Seconds time, const fs::path& out,
                                 bool may_use_both) const {
  for (Target& target : targets) {
    target.require_fuzzer();
    std::ranges::copy(target.known_if_generated.entries, std::back_inserter(target.known.entries));
    if (fast_ && target.adapter) {
      throw CannotRun(
          "--fast is for quicvet's own targets. An adapter has the sanitizers that it was built "
          "with");
    }
  }
  CampaignPlan plan{std::move(targets), find_engine(engine_), time,
                    jobs_.empty() ? available_cores() : parse_number(jobs_, "--jobs", 1, kMostJobs),
                    out};
  plan.engine.prepare(plan.targets);
  if (fast_) {
    plan.speeds = Speeds::fast;
    if (is_built_fast(plan) && is_stale(plan))
      warn(text(kStale, ", and may test other code. ", kRebuild));
  } else if (may_use_both && is_built_fast(plan)) {
    if (is_stale(plan)) {
      tell(text(kStale, ", so they are left out. ", kRebuild));
    } else {
      plan.speeds = Speeds::both;
    }
  }
  for (const Target& target : plan.targets) {
    target.program(plan.engine.program_kind(fast_));
    target.program("replay");
    if (!target.adapter && target.stored_inputs.empty()) {
      warn(text(target.name, " has no seeds in ", shown(shipped_corpus() / target.folder),
                ", and will reach less"));
    }
  }
  return plan;
}

}  // namespace quicvet::tool
