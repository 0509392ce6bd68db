#include "props/simulation/tests/enumeration.h"

#include <gtest/gtest.h>

#include <iostream>

namespace quicvet::simulation {
namespace {

using negotiation::DowngradePolicy;

// 196 clients (ordered subsets, times the Original Version), 64 servers, 5 relations, 15 lists.
constexpr std::uint64_t kForgedCases = std::uint64_t{196} * 64 * 5 * 15;

void expect_clean(const Census& census) {
  std::cout << census.cases << " cases, " << census.expected_closes
            << " closes of the known kind\n";
  EXPECT_EQ(census.violations, 0U) << census.first_violation;
  EXPECT_EQ(census.disagreements_with_model, 0U);
}

TEST(Enumeration, StrictPolicyAllowsNoDowngrade) {
  const Census census = enumerate_forgeries(Profile::rfc9368, DowngradePolicy::strict);
  EXPECT_EQ(census.cases, kForgedCases);
  expect_clean(census);
}

TEST(Enumeration, Draft04AllowsNoDowngradeByForgedLists) {
  expect_clean(enumerate_forgeries(Profile::draft04, DowngradePolicy::literal));
}

TEST(Enumeration, LiteralPolicyAllowsDowngradesOnlyWhereTheOriginalIsAccepted) {
  const Version a = invented_versions()[0].number;
  const Version b = invented_versions()[1].number;
  const Version c = invented_versions()[2].number;
  const Census census =
      enumerate_forgeries(Profile::rfc9368, DowngradePolicy::literal,
                          {.original = c, .client = {a, c, b}, .server = {c, b, a}, .forged = {a}});
  std::cout << census.violations << " downgrades in " << census.cases << " cases\n";
  EXPECT_TRUE(census.found_wanted);
  EXPECT_EQ(census.violations, census.violations_where_original_is_accepted);
  EXPECT_EQ(census.disagreements_with_model, 0U);
}

TEST(Enumeration, RollOutsFailInExactlyOneWay) {
  for (const DowngradePolicy policy : {DowngradePolicy::strict, DowngradePolicy::literal}) {
    const Census census = enumerate_roll_outs(policy);
    expect_clean(census);
    EXPECT_GT(census.expected_closes, 0U);
  }
}

}  // namespace
}  // namespace quicvet::simulation
