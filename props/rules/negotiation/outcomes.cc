#include "props/rules/negotiation/outcomes.h"

#include <array>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <utility>

namespace quicvet::rules {
namespace {

constexpr std::size_t kMostOutcomes = 512;

constinit std::size_t outcomes_defined = 0;
constinit thread_local std::array<unsigned long, kMostOutcomes> times_reached{};

// Each is an edge of its own, under any engine.
template <std::size_t kOutcome>
void count_outcome() {
  ++times_reached[kOutcome];
}

template <std::size_t... kOutcomes>
constexpr auto counters_of(std::index_sequence<kOutcomes...> /*all*/) {
  return std::array<void (*)(), kMostOutcomes>{&count_outcome<kOutcomes>...};
}

constexpr auto kOutcomeCounters = counters_of(std::make_index_sequence<kMostOutcomes>());

}  // namespace

Outcomes::Outcomes(const char* subject,
                   std::initializer_list<std::initializer_list<const char*>> traits) noexcept
    : subject_(subject), traits_(traits.begin(), traits.end()), first_(outcomes_defined) {
  for (const auto& names : traits) count_ *= names.size();
  outcomes_defined += count_;
}

Outcomes::~Outcomes() {
  if (std::getenv("QUICVET_COUNT_OUTCOMES") == nullptr) return;
  for (std::size_t outcome = 0; outcome < count_; ++outcome) {
    std::string words;
    std::size_t rest = outcome;
    for (const auto& names : traits_) {
      words.append(", ").append(names[rest % names.size()]);
      rest /= names.size();
    }
    const unsigned long times = times_reached[first_ + outcome];
    if (times > 0) std::printf("%lu\t%s%s\n", times, subject_, words.c_str());
  }
}

void Outcomes::reach(std::initializer_list<unsigned> names) const {
  std::size_t outcome = first_;
  std::size_t weight = 1;
  for (auto trait = traits_.begin(); const unsigned name : names) {
    outcome += weight * name;
    weight *= (trait++)->size();
  }
  kOutcomeCounters.at(outcome)();
}

}  // namespace quicvet::rules
