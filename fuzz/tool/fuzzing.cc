#include "fuzz/tool/fuzzing.h"

#include "fuzz/os/terminal.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

constexpr std::uint64_t kMostJobs = 256;

const Engine& find_engine(std::string_view name) {
  for (const Engine* engine : {&kLibFuzzer, &kAfl}) {
    if (engine->name == name) return *engine;
  }
  throw CannotRun(text("--engine takes libfuzzer or afl, not '", name, "'"));
}

}  // namespace

CampaignPlan FuzzerOptions::plan(std::vector<Target> targets, Seconds time,
                                 const fs::path& out) const {
  for (const Target& target : targets) target.require_fuzzer();
  CampaignPlan plan{std::move(targets), find_engine(engine_), time,
                    jobs_.empty() ? available_cores() : parse_number(jobs_, "--jobs", 1, kMostJobs),
                    out};
  plan.engine.prepare(plan.targets);
  for (const Target& target : plan.targets) {
    target.program("replay");
    if (!target.adapter && target.stored_inputs.empty()) {
      warn(text(target.name, " has no seeds in ", shown(shipped_corpus() / target.folder),
                ", and will reach less"));
    }
  }
  return plan;
}

}  // namespace quicvet::tool
