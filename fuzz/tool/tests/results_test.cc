// What the command makes of a subject's observations: causes, reports and known findings.
#include "fuzz/tool/check/results.h"

#include <gmock/gmock.h>

#include "fuzz/support/text_file.h"
#include "fuzz/tool/check/known_review.h"
#include "fuzz/tool/reports/page.h"
#include "fuzz/tool/reports/words.h"
#include "fuzz/tool/support/named_versions.h"

namespace quicvet::tool {
namespace {

using check::Finding;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

// It observes what a test tells it to.
struct ScriptedSubject : check::Subject {
  const check::Description& description() const override { return about; }
  check::Observations run(const check::Plan& /*plan*/) override { return seen; }

  check::Description about{.kind = "clients",
                           .name = "scripted",
                           .client = {"mine"},
                           .server = {"quicvet"},
                           .targets = {"handshake"},
                           .shows = rules::kClient};
  check::Observations seen{.targets = {{"handshake", 1}}};
};

class ScriptedRun : public testing::Test {
 protected:
  Finding& breaks(const char* rule, const char* case_name, const char* follows = "") {
    holds(rule);
    return subject->seen.findings.emplace_back(Finding{.target = "handshake",
                                                       .rule = rule,
                                                       .case_name = case_name,
                                                       .message = "wrong",
                                                       .input = {0},
                                                       .follows = follows});
  }
  void holds(const char* rule) { subject->seen.checks[rule] = 1; }

  KnownReview review() {
    chosen.known = chosen.known_file.findings();
    report = {};
    introduce(chosen, report);
    check_subject(chosen, 0, {}, out.path(), report);
    return {chosen, subject->seen, report};
  }

  static KnownEntry entry(const char* rule, std::vector<std::string> subjects = {}) {
    return {{{{rule, "", "a-case", rule}}}, std::move(subjects)};
  }
  static std::vector<std::string> rules_in(const KnownFile& file) {
    std::vector<std::string> ids;
    for (const check::KnownFinding& one : file.findings().entries) ids.push_back(one.rule);
    return ids;
  }

  std::shared_ptr<ScriptedSubject> subject = std::make_shared<ScriptedSubject>();
  ChosenSubject chosen{.subject = subject};
  TemporaryFolder out;
  Report report;
};

TEST_F(ScriptedRun, AMissingDowngradeCheckLeadsItsCause) {
  breaks("stack.vn-late-ignored", "vn-after-vn");
  breaks("stack.vn-followed", "vn-valid", "stack.vn-late-ignored");
  breaks("stack.vn-validated", "list-lacks-version", "stack.vn-late-ignored");
  const KnownFile file = review().brought_up_to_date({});
  const std::vector<Fault> faults = faults_in(report);
  ASSERT_EQ(faults.size(), 1U);
  EXPECT_EQ(faults[0].lead().rule, "stack.vn-validated");
  EXPECT_THAT(describe(faults[0], {}), HasSubstr("cause:     stack.vn-late-ignored"));
  EXPECT_EQ(file.entries.size(), 1U);
  EXPECT_THAT(rules_in(file),
              ElementsAre("stack.vn-validated", "stack.vn-late-ignored", "stack.vn-followed"));
}

TEST_F(ScriptedRun, ACauseIsToleratedOnlyIfItsWorstFindingIs) {
  breaks("stack.close-code", "one");
  breaks("stack.forgery-ignored", "one", "stack.close-code");
  breaks("stack.invalid-initial-dropped", "initial-to-client-invalid-initial");
  chosen.fail_on = rules::kAttack;
  review();
  EXPECT_EQ(report.targets[0].findings.size(), 2U);
  ASSERT_EQ(report.targets[0].tolerated.size(), 1U);
  EXPECT_EQ(impact_of(report.targets[0].tolerated[0]), rules::kStrictness);
}

TEST_F(ScriptedRun, TheTableFitsAScreen) {
  for (int count = 0; count < 30; ++count) {
    Finding& crash = breaks("stack.no-crash", "crash");
    crash.signature = std::to_string(count);
    crash.message = std::string(500, 'x');
  }
  review();
  const std::string words = as_terminal_text(report, {}, false);
  const std::string end = words.substr(words.rfind("\nimpact ") + 1);
  EXPECT_LE(lines_of(end).size(), 22U);
  for (const std::string_view line : lines_of(end)) EXPECT_LE(line.size(), 120U);
  EXPECT_THAT(end, HasSubstr("and 12 more"));
}

TEST_F(ScriptedRun, AStoredReportDrawsTheSameLadder) {
  breaks("stack.vn-empty-ignored", "vn-empty-list").events = {
      {"Initial", Role::client}, {"<VN>", Role::server, true}, {"it gives up"}};
  review();
  write_file(out.path() / "report.json", as_bytes(as_json(report)));
  EXPECT_THAT(as_html(read_report(out.path())), HasSubstr(R"(<li class="client">Initial</li>
<li class="server offending">&#9888; &lt;VN&gt;</li>
<li class="remark">it gives up</li>)"));
}

TEST_F(ScriptedRun, WritingKeepsWhatMayBeTheOtherEnds) {
  const KnownFile file{
      .entries = {entry("stack.forgery-ignored"), entry("stack.close-code", {"server"}),
                  entry("stack.tls-sent", {"server", "client"}), entry("stack.vn-followed"),
                  entry("stack.initial-keys", {"client"})}};
  for (const std::string& rule : rules_in(file)) holds(rule.c_str());
  const KnownFile written = review().brought_up_to_date(file);
  ASSERT_THAT(rules_in(written),
              ElementsAre("stack.forgery-ignored", "stack.close-code", "stack.tls-sent"));
  EXPECT_THAT(written.entries.back().subjects, ElementsAre("server"));
}

TEST_F(ScriptedRun, APartOfTheTargetsNeitherShrinksTheFileNorIsHeldToIt) {
  const KnownFile file{.entries = {entry("stack.vn-followed", {"client"})},
                       .tested = {{"client", {{{"versions", {"v2"}}}, {"stack.tls-sent"}}}}};
  holds("stack.vn-followed");
  subject->seen.surely_tested = {"stack.vn-followed"};
  EXPECT_EQ(review().losses(file).size(), 2U);
  chosen.is_partial = true;
  EXPECT_THAT(review().losses(file), IsEmpty());
  const KnownFile written = review().brought_up_to_date(file);
  EXPECT_THAT(rules_in(written), ElementsAre("stack.vn-followed"));
  EXPECT_THAT(written.tested.at("client").rules, ElementsAre("stack.tls-sent"));
}

TEST_F(ScriptedRun, TheRecordLeavesOutWhatIsReachedByChance) {
  holds("stack.forgery-ignored");  // In a generated case.
  subject->seen.surely_tested = {"stack.key-update-waits", "stack.close-code-specific",
                                 "stack.tls-sent"};
  EXPECT_THAT(review().brought_up_to_date({}).tested.at("client").rules,
              ElementsAre("stack.tls-sent"));
}

TEST_F(ScriptedRun, WhatCouldNotBeRepeatedIsKeptAndDrawsAWarning) {
  const KnownFile file{.entries = {entry("stack.key-update-followed", {"client"})}};
  holds("stack.key-update-followed");
  EXPECT_THAT(review().caveats(file), IsEmpty());
  subject->seen.unconfirmed = {"stack.key-update-followed"};
  EXPECT_THAT(review().caveats(file), ElementsAre(HasSubstr("could not be repeated")));
  EXPECT_EQ(review().brought_up_to_date(file).entries.size(), 1U);
}

TEST_F(ScriptedRun, AnEntryCoversGeneratedCasesOfItsRulesAlsoInScenariosButNoOtherCrash) {
  breaks("stack.vn-empty-ignored", "vn-empty-list").signature = "a cause";
  breaks("stack.no-crash", "crash in f").signature = "a cause";
  const check::KnownFindings wide = review().brought_up_to_date({}).in_generated_cases();
  EXPECT_TRUE(wide.find("stack.vn-empty-ignored", "forging-network", "", "client.ignores-vn"));
  EXPECT_FALSE(wide.find("stack.vn-cut-ignored", "forging-network", "", "client.ignores-vn"));
  EXPECT_FALSE(wide.find("stack.no-crash", "crash in g", ""));
}

TEST(NamedVersions, AreMissedInEachLayoutUnlessTheInputWasFitted) {
  const check::Capabilities both{{kVersion1, kVersion2}};
  const check::Capabilities first{{kVersion1}};
  const std::vector<std::pair<const char*, Buffer>> inputs_for_v2{
      {"retry", {1}},
      {"handshake", {7, 0, 0, 0, 1, 0, 0}},
      {"key_update", {1, 0, 0, 2}},
      {"frames", {0, 1, 0}},
      {"sequence", {6, 0, 3, 1, 0, 0}},
      {"negotiation", {0, 0, 0, 0, 0, 0, 0x1f, 0, 0x0f}},
      {"negotiation", {0, 0, 0, 0, 0, 0, 0x0f, 0, 0x02}}};
  for (const auto& [target, input] : inputs_for_v2) {
    SCOPED_TRACE(target);
    const FittedInput whole = fit_versions({{both, both}}, target, input);
    EXPECT_EQ(whole.flaw, "");
    EXPECT_EQ(whole.bytes, input);
    const FittedInput fitted = fit_versions({{first, first}}, target, input);
    EXPECT_NE(fitted.flaw, "");
    EXPECT_EQ(fit_versions({{first, first}}, target, fitted.bytes).flaw, "");
  }
  EXPECT_EQ(fit_versions({{first, first}}, "datagram", Buffer{1, 1}).flaw, "");
}

}  // namespace
}  // namespace quicvet::tool
