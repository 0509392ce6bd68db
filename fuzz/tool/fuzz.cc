// quicvet fuzz
#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "fuzz/os/terminal.h"
#include "fuzz/tool/campaign/campaign.h"
#include "fuzz/tool/subjects.h"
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

std::string campaign_table(const Report& report) {
  const bool with_stability = std::ranges::any_of(
      report.targets, [](const TargetReport& target) { return target.stability.has_value(); });
  std::vector<std::vector<std::string>> rows = {
      {"target", "executions", "seconds", "edges", "new inputs", "stability", "result"}};
  for (const TargetReport& target : report.targets) {
    rows.push_back({target.name, grouped(target.executions), fmt::format("{:.1f}", target.seconds),
                    text(target.edges), text(target.new_inputs),
                    target.stability ? fmt::format("{:.1f}%", *target.stability) : "-",
                    result_of(target)});
  }
  if (with_stability) return table(rows, "lrrrrrl");
  for (auto& row : rows) row.erase(row.end() - 2);
  return table(rows, "lrrrrl");
}

Exit conclude(const Report& report, const fs::path& out) {
  bool found = false;
  bool failed = false;
  bool fuzzed = false;
  for (const TargetReport& target : report.targets) {
    for (const Finding& finding : target.findings)
      print(describe(finding, target.name, out) + "\n");
    if (!target.error.empty()) tell(text(target.name, ": ", target.error));
    found = found || !target.findings.empty();
    failed = failed || !target.error.empty();
    fuzzed = fuzzed || target.executions > 0;
  }
  print(campaign_table(report));
  write_report(out, report);
  tell(text(report.interrupted ? "interrupted; " : "", "the report is ",
            shown(out / "report.json")));
  if (found) return Exit::findings;
  if (!fuzzed) throw CannotRun("nothing was fuzzed");
  return failed ? Exit::failure : Exit::clean;
}

class FuzzVerb : public Verb {
 public:
  Usage usage() override {
    return subjects_.added_to(
        {"fuzz",
         "Fuzz the targets named, or all",
         {{"TARGET", "", "See `quicvet list`", &targets_},
          {"--time", "SECONDS", "For the whole run; 90s, 10m and 2h work too", &time_},
          {"--engine", "NAME", "libfuzzer or afl", &engine_},
          {"--jobs", "N", "Fuzzers at a time; one a core by default", &jobs_},
          {"--seed", "N", "For the fuzzers' choices; random by default", &seed_},
          {"--out", "DIR", "For the report, findings and the grown corpus", &out_}},
         {"quicvet fuzz --time 10m", "quicvet fuzz datagram first_flight --engine afl --jobs 4"}});
  }

  Exit run() override {
    const CampaignPlan plan{
        subjects_.choose(targets_),
        find_engine(engine_),
        parse_time(time_),
        jobs_.empty() ? available_cores() : parse_number(jobs_, "--jobs", 1, kMostJobs),
        seed_.empty() ? std::random_device()() : parse_number(seed_, "--seed", 0, UINT64_MAX),
        out_};
    plan.engine.prepare(plan.subjects);
    for (const Subject& subject : plan.subjects) {
      subject.program("replay");
      if (subject.program_prefix.empty() && subject.stored_inputs().empty()) {
        tell(text(subject.target.name, " has no seeds in ",
                  shown(shipped_corpus() / subject.folder), ", and will reach less"));
      }
    }
    catch_interrupts();
    tell(fmt::format("fuzzing {} with {} for {:g} s, {} at a time, --seed {}",
                     counted(plan.subjects.size(), "target"), plan.engine.name, plan.time.count(),
                     plan.jobs, plan.seed));
    return conclude(run_campaign(plan), plan.out);
  }

 private:
  SubjectOptions subjects_;
  std::vector<std::string> targets_;
  std::string time_ = "60";
  std::string engine_ = "libfuzzer";
  std::string jobs_;
  std::string seed_;
  std::string out_{kDefaultOut};
};

const RegisterVerb<FuzzVerb> kFuzzVerb;

}  // namespace
}  // namespace quicvet::tool
