// One adapter target as a fuzz target. program.cc.in says which, and for which adapter.
#include "fuzz/check/cases/battery_file.h"
#include "fuzz/check/subjects/adapter/environment.h"
#include "fuzz/harness/target.h"

extern "C" {
extern const char quicvet_target_name[];
extern const char quicvet_ignored_rules[];
extern const quicvet_adapter* (*const quicvet_linked_adapter)();

__attribute__((weak)) std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size,
                                                   std::size_t max_size);
}

namespace {

using namespace quicvet::check;

struct Program {
  AdapterPair adapters = load_adapters(quicvet_linked_adapter);
  const Target& target = usable_target(adapters, quicvet_target_name);
  KnownFindings known = load_known(quicvet_ignored_rules);
  // A fuzzer that stopped at milder findings would never reach the worse ones.
  quicvet::rules::Impact fail_on = load_fail_on();
};

const Program& program() {
  static const Program loaded;
  return loaded;
}

const Battery& battery() {
  static const Battery cases = program().target.battery(program().adapters.stacks());
  return cases;
}

Trial trial_of(quicvet::Bytes input) { return program().target.run(program().adapters, input); }

}  // namespace

QUICVET_TARGET(adapter)(Bytes input) {
  const Trial trial = trial_of(input);
  for (const Verdict& verdict : trial.failures()) {
    const Rule& rule = verdict.rule();
    if (rule.severity == Severity::note || find_known(program().known, verdict)) continue;
    if (quicvet::rules::impact_of(rule.entry.id, verdict.case_name()) > program().fail_on) continue;
    const std::string_view released = released_id_of(rule);
    const std::vector<const Rule*> linked = stack_rules();
    require(
        {**std::ranges::find(linked, rule.entry.id, &Rule::id),
         text(verdict.message(), kCaseLabel, verdict.case_name(),
              released.empty() ? ""
                               : "\nits id for IGNORE, and for a known finding without a case: ",
              released, "\n", trial.story())});
  }
}

QUICVET_EXPLAIN(adapter)(Bytes input) { return trial_of(input).story(); }

// libFuzzer is guided only by code that is loaded before it starts.
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  program();
  if (const char* const path = std::getenv(kBatteryVariable);
      path && !write_battery(path, battery())) {
    give_up(quicvet::text("cannot write the battery to ", path));
  }
  return 0;
}

// The battery takes the place of seeds, which would have to differ from one adapter to the next.
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,
                                               std::size_t max_size, unsigned seed) {
  static std::uint64_t next = 0;
  if (next >= battery().size() && seed % 8 != 0 && LLVMFuzzerMutate) {
    return LLVMFuzzerMutate(data, size, max_size);
  }
  const quicvet::Buffer input = case_at(battery(), seed, next++);
  size = std::min(input.size(), max_size);
  std::copy_n(input.begin(), size, data);
  return size;
}
