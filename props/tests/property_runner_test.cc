#include "props/tests/support/property.h"

#include <gmock/gmock.h>

#include "props/tests/support/draw.h"

namespace quicvet::props {
namespace {

using testing::HasSubstr;

const rules::Rule kShort("example.short", "no RFC", "Bytes are few.");

TEST(PropertyRunner, ShrinksAFailureAndPrintsHexAndSeed) {
  const std::string failure = failure_of({}, [] {
    return kShort.expect(shown("input", gen::bytes(gen::below(100))).size() < 3, "too long");
  });
  EXPECT_THAT(failure, HasSubstr("rule example.short failed (no RFC): too long"));
  EXPECT_THAT(failure, HasSubstr("  input: 000000\n"));
  EXPECT_THAT(failure, HasSubstr("QUICVET_SEED="));
}

TEST(PropertyRunner, FailsWhenAClassIsNotReached) {
  const std::string failure = failure_of({.classes = {"often", "never"}}, [] {
    reach("often", gen::flag());
    reach("never", gen::below(5) == 5);
    return rules::Verdict{};
  });
  EXPECT_THAT(failure, testing::StartsWith("No case reached: never\nTo repeat"));
}

TEST(PropertyRunner, DrawsTheSameCasesInEveryRun) {
  const auto draws = [] {
    std::vector<std::uint64_t> values;
    for_all({.cases = 20}, [&values] {
      values.push_back(gen::below(1U << 30));
      return rules::Verdict{};
    });
    return values;
  };
  const auto first = draws();
  EXPECT_EQ(first, draws());
  EXPECT_NE(first.front(), first.back());
}

}  // namespace
}  // namespace quicvet::props
