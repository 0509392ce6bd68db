// What afl-fuzz loads in place of a target's LLVMFuzzerCustomMutator, which its driver ignores: the
// step mutator, or an adapter's battery (AFL++'s docs/custom_mutators.md).
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <optional>

#include "fuzz/check/cases/battery_file.h"
#include "fuzz/targets/inputs/steps.h"

namespace {

using namespace quicvet;

// Of an input, each time that AFL++ picks it.
constexpr std::size_t kStepMutations = 512;
constexpr std::size_t kBatteryMutations = 32;

struct CaseMaker {
  unsigned seed;
  std::optional<fuzz::StepMutator> steps;
  check::Battery battery;
  std::uint64_t made = 0;
  Buffer out;
};

}  // namespace

extern "C" void* afl_custom_init(void* /*afl*/, unsigned seed) {
  auto* const maker = new CaseMaker{seed};
  if (const char* const target = std::getenv(fuzz::kStepsVariable))
    maker->steps.emplace(fuzz::layout_of(target));
  return maker;
}

// The whole battery comes first. The fuzzer has written it by now.
extern "C" unsigned afl_custom_fuzz_count(void* data, const std::uint8_t* /*input*/,
                                          std::size_t /*size*/) {
  CaseMaker& maker = *static_cast<CaseMaker*>(data);
  if (maker.steps) return kStepMutations;
  if (!maker.battery.empty()) return kBatteryMutations;
  if (const char* const path = std::getenv(check::kBatteryVariable))
    maker.battery = check::read_battery(path);
  if (maker.battery.empty()) {
    std::fputs("quicvet: the fuzzer gave AFL++ no battery\n", stderr);
    std::_Exit(2);
  }
  return static_cast<unsigned>(maker.battery.size());
}

extern "C" std::size_t afl_custom_fuzz(void* data, std::uint8_t* input, std::size_t size,
                                       std::uint8_t** out, std::uint8_t* /*other*/,
                                       std::size_t /*other_size*/, std::size_t max_size) {
  CaseMaker& maker = *static_cast<CaseMaker*>(data);
  const std::uint64_t number = maker.made++;
  if (maker.steps) {
    constexpr std::size_t kRoom = 256;
    maker.out.assign(input, input + size);
    maker.out.resize(std::max(size, kRoom));
    const auto seed = static_cast<unsigned>((maker.seed + number) * 2654435761U);
    size = maker.steps->mutate(maker.out.data(), size, std::min(max_size, kRoom), seed);
  } else {
    maker.out = check::case_at(maker.battery, maker.seed, number);
    size = std::min(maker.out.size(), max_size);
    maker.out.push_back(0);  // AFL++ takes a null pointer for a failure.
  }
  *out = maker.out.data();
  return size;
}

extern "C" void afl_custom_deinit(void* data) { delete static_cast<CaseMaker*>(data); }
