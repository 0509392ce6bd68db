// The one file that includes RapidCheck, whose headers are slow to compile.
#include "props/tests/support/property.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>

#include <charconv>
#include <set>

#include "props/tests/support/draw.h"

namespace quicvet::props {
namespace {

constexpr std::uint64_t kDefaultSeed = 9369;

// All the draws of one case are one RapidCheck value, as a value for each costs ten times more.
struct Tape {
  std::shared_ptr<std::vector<std::uint64_t>> draws;  // Grows while the case runs.
  std::optional<rc::Random> source;  // Of further draws. A tape that was shrunk goes on with 0.
  std::size_t shrunk_at = 0;
};

// The tape with one draw smaller, starting with the draw that shrank last.
rc::Seq<Tape> smaller_tapes(const Tape& tape) {
  const std::size_t count = tape.draws->size();
  return rc::seq::mapcat(rc::seq::range<std::size_t>(0, count), [tape, count](std::size_t step) {
    const std::size_t place = (tape.shrunk_at + step) % count;
    return rc::seq::map(rc::shrink::towards<std::uint64_t>((*tape.draws)[place], 0),
                        [tape, place](std::uint64_t smaller) {
                          auto draws = std::make_shared<std::vector<std::uint64_t>>(*tape.draws);
                          (*draws)[place] = smaller;
                          return Tape{draws, std::nullopt, place};
                        });
  });
}

rc::Shrinkable<Tape> new_tape(const rc::Random& random, int /*size*/) {
  return rc::shrinkable::shrinkRecur(Tape{std::make_shared<std::vector<std::uint64_t>>(), random},
                                     &smaller_tapes);
}

Tape current_tape;
std::size_t draws_taken = 0;
std::set<std::string, std::less<>> reached_classes;
std::string notes_of_case;

std::uint64_t setting(const char* name, std::uint64_t fallback) {
  const char* const digits = std::getenv(name);
  if (digits == nullptr) return fallback;
  const char* const end = digits + std::strlen(digits);
  std::uint64_t value = 0;
  const auto [stop, error] = std::from_chars(digits, end, value);
  if (stop != end || error != std::errc{}) {
    throw std::invalid_argument(text(name, " is no whole number: ", digits));
  }
  return value;
}

std::string command_for(std::uint64_t seed, std::uint64_t scale) {
  const testing::TestInfo& test = *testing::UnitTest::GetInstance()->current_test_info();
  return text("To repeat: QUICVET_SEED=", seed, " QUICVET_SCALE=", scale, " ",
              program_invocation_name, " --gtest_filter=", test.test_suite_name(), ".",
              test.name());
}

}  // namespace

void reach(std::string_view name, bool when) {
  if (when && !reached_classes.contains(name)) reached_classes.emplace(name);
}

void note(const std::string& line) { notes_of_case += "  " + line + "\n"; }

std::string failure_of(const Plan& plan, const Property& property) {
  const std::uint64_t scale = setting("QUICVET_SCALE", 1);
  rc::detail::TestParams parameters;
  parameters.seed = setting("QUICVET_SEED", kDefaultSeed);
  parameters.maxSuccess = plan.cases * static_cast<int>(scale);
  // RapidCheck announces a seed of its own, which would mislead.
  setenv("RC_PARAMS", text("seed=", parameters.seed).c_str(), 1);
  reached_classes.clear();

  const auto run_case = [&property] {
    current_tape = *rc::Gen<Tape>(new_tape);
    draws_taken = 0;
    notes_of_case.clear();
    if (const rules::Verdict verdict = property(); !verdict) {
      throw rc::detail::CaseResult(rc::detail::CaseResult::Type::Failure,
                                   text(verdict.report(), "\nSmallest case:\n", notes_of_case));
    }
  };
  rc::detail::TestListenerAdapter silent;
  const auto result =
      rc::detail::checkProperty(rc::detail::toProperty(run_case), {}, parameters, silent);

  std::string failure;
  if (rc::detail::FailureResult falsified; result.match(falsified)) {
    failure = falsified.description + "\n";
  } else if (!result.is<rc::detail::SuccessResult>()) {
    failure = "RapidCheck could not generate enough cases.\n";
  } else {
    for (const std::string& name : plan.classes) {
      if (!reached_classes.contains(name)) failure += text("No case reached: ", name, "\n");
    }
  }
  return failure.empty() ? failure : failure + command_for(parameters.seed, scale);
}

void for_all(const Plan& plan, const Property& property) {
  if (const std::string failure = failure_of(plan, property); !failure.empty()) {
    ADD_FAILURE() << failure;
  }
}

std::uint64_t gen::below(std::uint64_t count) {
  std::vector<std::uint64_t>& draws = *current_tape.draws;
  if (draws_taken == draws.size())
    draws.push_back(current_tape.source ? current_tape.source->next() % count : 0);
  return draws[draws_taken++] % count;
}

}  // namespace quicvet::props
