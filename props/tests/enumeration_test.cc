#include "props/tests/enumeration.h"

#include <gtest/gtest.h>

#include <iostream>

namespace quicvet::simulation {
namespace {

using negotiation::DowngradePolicy;

// 196 clients (ordered subsets, times the Original Version), 64 servers, 5 relations, 15 lists.
constexpr std::uint64_t kForgedCases = std::uint64_t{196} * 64 * 5 * 15;
static_assert(kForgedCases == 940'800);

void expect_clean(const Tally& tally) {
  std::cout << tally.cases << " cases, " << tally.expected_closes << " closes of the known kind\n";
  EXPECT_EQ(tally.violations, 0U) << tally.first_violation;
  EXPECT_EQ(tally.disagreements_with_model, 0U);
}

TEST(Enumeration, StrictPolicyAllowsNoDowngrade) {
  const Tally tally = enumerate_forgeries(Profile::rfc9368, DowngradePolicy::strict);
  EXPECT_EQ(tally.cases, kForgedCases);
  expect_clean(tally);
}

TEST(Enumeration, Draft04AllowsNoDowngradeByForgedLists) {
  const Tally tally = enumerate_forgeries(Profile::draft04, DowngradePolicy::literal);
  EXPECT_EQ(tally.cases, kForgedCases);
  expect_clean(tally);
}

TEST(Enumeration, LiteralPolicyAllowsDowngradesOnlyWhereTheOriginalIsAccepted) {
  const Version a = invented_versions()[0].number;
  const Version b = invented_versions()[1].number;
  const Version c = invented_versions()[2].number;
  const Tally tally =
      enumerate_forgeries(Profile::rfc9368, DowngradePolicy::literal,
                          {.original = c, .client = {a, c, b}, .server = {c, b, a}, .forged = {a}});
  // The manual quotes this count. Library and model must agree on every case that makes it up.
  EXPECT_EQ(tally.cases, kForgedCases);
  EXPECT_EQ(tally.violations, 62'216U);
  EXPECT_TRUE(tally.found_wanted);
  EXPECT_EQ(tally.violations, tally.violations_where_original_is_accepted);
  EXPECT_EQ(tally.disagreements_with_model, 0U);
}

TEST(Enumeration, RollOutsFailInExactlyOneWay) {
  for (const DowngradePolicy policy : {DowngradePolicy::strict, DowngradePolicy::literal}) {
    const Tally tally = enumerate_roll_outs(policy);
    expect_clean(tally);
    EXPECT_EQ(tally.cases, 1'815'600U);
    EXPECT_GT(tally.expected_closes, 0U);
  }
}

}  // namespace
}  // namespace quicvet::simulation
