// The catalogue, and the causes that a close needs.
#include <gmock/gmock.h>

#include "props/rules/negotiation/exchange_rules.h"
#include "props/rules/negotiation/reference_rules.h"

namespace quicvet::rules {
namespace {

TEST(Catalogue, HasOneEntryAnId) {
  EXPECT_EQ(std::ranges::adjacent_find(catalogue(), {}, &Entry::id), catalogue().end());
  EXPECT_EQ(find_entry("client.ignores-vn"), nullptr);
  EXPECT_THAT(
      entries_answering_to("server.retry-version"),
      testing::ElementsAre(find_entry("stack.retry-tag"), find_entry("stack.retry-written")));
}

TEST(Catalogue, RefusesARuleThatItLacks) {
  EXPECT_DEATH(Rule("no.such-rule"), "no entry no.such-rule");
  EXPECT_DEATH(Rule("stack.retry-tag", "client.ignores-vn"), "no entry stack.retry-tag");
}

class GenericClose : public testing::TestWithParam<ErrorCode> {
 protected:
  // The findings once `role` is made to have closed.
  std::vector<std::string_view> findings_against(Role role) const {
    simulation::Transcript seen = play_reference(scenario);
    (role == Role::client ? seen.client : seen.attempts.back().server) = {
        simulation::Outcome::State::closed, {}, GetParam()};
    std::vector<std::string_view> ids;
    for (const Verdict& verdict : judge({scenario, seen, {}})) {
      if (verdict.rule().severity == Severity::finding) ids.push_back(verdict.rule().id);
    }
    return ids;
  }

  const std::vector<Version> all{kVersion1, kDraft29};
  simulation::Scenario scenario{.client = {kVersion1, all}, .server = {all, all, all}};
};

TEST_P(GenericClose, NeedsACause) {
  // The client must ignore this packet, and the server never sees it.
  scenario.steps = {{.kind = simulation::Step::Kind::forge_version_negotiation, .versions = all}};
  for (const Role role : {Role::client, Role::server}) {
    EXPECT_THAT(findings_against(role), testing::ElementsAre("negotiation.close-code"));
  }
}

TEST_P(GenericClose, MayStandForTheCodeOfOne) {
  scenario.steps = {
      {.kind = simulation::Step::Kind::forge_version_negotiation, .versions = {kDraft29}}};
  EXPECT_THAT(findings_against(Role::client), testing::IsEmpty());
  scenario.steps = {{simulation::Step::Kind::drop}, {simulation::Step::Kind::forge_retry}};
  EXPECT_THAT(findings_against(Role::server), testing::IsEmpty());
}

INSTANTIATE_TEST_SUITE_P(Codes, GenericClose,
                         testing::Values(ErrorCode{0x01}, ErrorCode::protocol_violation));

}  // namespace
}  // namespace quicvet::rules
