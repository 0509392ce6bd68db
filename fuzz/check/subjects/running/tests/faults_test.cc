// Sound programs break no rule, also over a bad network; and each rule has a fault that breaks it.
#include <gmock/gmock.h>

#include "fuzz/check/cases/connection_cases.h"
#include "fuzz/check/subjects/running/referee.h"
#include "fuzz/check/subjects/running/run.h"
#include "fuzz/check/subjects/running/tests/faulty.h"

namespace quicvet::check::faulty_programs {
namespace {

using testing::IsEmpty;

const KnownFindings kNoneKnown;
const Pace kQuietly{.generates_cases = false, .shows_progress = false};

Survey survey_of(const Build& build) {
  return take_survey({.role = build.role,
                      .protocols = {"h3"},
                      .server_name = "localhost",
                      .is_given_certificate = true,
                      .has_folder = true},
                     links_to(build), "the program");
}

std::vector<std::string> lines_of(const std::vector<Finding>& findings) {
  std::vector<std::string> lines;
  lines.reserve(findings.size());
  for (const Finding& one : findings)
    lines.push_back(text(one.rule, " ", one.message, "\n", one.exchange));
  return lines;
}

template <typename Case>
Ruling judge(const Survey& survey, const LinkMaker& links, std::string_view target,
             const Case& one) {
  const auto targets = running_targets();
  return Referee(survey, links, kNoneKnown)
      .judge(*std::ranges::find(targets, target, &RunningTarget::name),
             encode_case(one, survey.pairing()));
}

struct Checker {
  const RunningTarget* target;
  Buffer input;
  std::string name;
};

// For the rules that several kinds of fault break: one of each, and the case that must find it.
struct FurtherFault {
  rules::Subjects subjects;
  const char* rule;
  const char* fault;
  const char* case_name;
};
constexpr rules::Subjects kBoth = rules::kServer | rules::kClient;
constexpr auto kFurtherFaults = std::to_array<FurtherFault>({
    {kBoth, "stack.invalid-tls-closes", "alpn-required", "no-alpn"},
    {kBoth, "stack.invalid-tls-closes", "parameters-required", "no-parameters-extension"},
    {kBoth, "stack.forgery-ignored", "forgery-ends-initial-keys", "forgery-at-next-level"},
    {kBoth, "stack.forgery-ignored", "forgery-ends-handshake-keys", "forgery-at-next-level"},
    {kBoth, "stack.unread-crypto-closes", "unread-behind-finished", "data-behind-finished"},
    {kBoth, "stack.crypto-level-kept", "sends-finished-late", ""},
    {kBoth, "stack.lost-crypto-repeated", "repeats-at-newer-level", "lost-"},
    {kBoth, "stack.tls-sent", "sends-key-update", ""},
    {kBoth, "stack.limits-enforced", "data-unlimited", "too-much-data"},
    {rules::kServer, "stack.tls-sent", "sends-certificate-request", "post-handshake-auth"},
    {rules::kServer, "stack.legal-hello-accepted", "refuses-both-extensions", "both-parameters"},
    {rules::kServer, "stack.legal-hello-accepted", "reads-both-extensions", "unread-parameters"},
    {rules::kClient, "stack.server-authenticated", "signature-unchecked", "wrong-signature"},
    {rules::kClient, "stack.server-authenticated", "stack.server-authenticated", "wrong-finished"},
});

// A sound build, and by rule the cases of its battery that check it.
struct Baseline {
  explicit Baseline(const Build& sound, const std::set<std::string_view>& left_out = {})
      : build(sound), survey(survey_of(sound)) {
    const LinkMaker links = links_to(build);
    Referee referee(survey, links, kNoneKnown);
    for (const RunningTarget& target : running_targets()) {
      if (left_out.contains(target.name)) continue;
      for (const Buffer& input : target.battery(survey)) {
        const Ruling ruling = referee.judge(target, input);
        EXPECT_THAT(lines_of(ruling.findings), IsEmpty());
        EXPECT_EQ(ruling.doubt, "") << target.name << " " << ruling.case_name;
        for (const auto& entry : ruling.checks)
          checkers[entry.first].push_back({&target, input, ruling.case_name});
      }
    }
  }

  // Whether some case, or one whose name starts so, finds the fault as one of that rule.
  bool finds(const std::string& id, const std::string& fault, const std::string& case_name = {}) {
    Build faulty = build;
    faulty.fault = fault;
    const LinkMaker links = links_to(faulty);
    const auto has_it = [&](const std::vector<Finding>& findings) {
      return std::ranges::count(findings, id, &Finding::rule) > 0;
    };
    if (build.role == Role::server && (id == kNoCrashRule || id == kNoHangRule)) {
      const Checker& one = checkers["stack.invalid-frame-closes"].front();
      return has_it(run_cases(survey, links,
                              {.known = kNoneKnown,
                               .stored = {{"frames", "a file", one.input}},
                               .only_stored = true},
                              kQuietly)
                        .findings);
    }
    Referee referee(survey, links, kNoneKnown);
    return std::ranges::any_of(checkers[id], [&](const Checker& one) {
      return one.name.starts_with(case_name) &&
             has_it(referee.judge(*one.target, one.input).findings);
    });
  }

  Build build;
  Survey survey;
  std::map<std::string, std::vector<Checker>> checkers;
};

void expect_a_fault_for_each_rule(rules::Subjects subject, std::vector<Baseline> baselines) {
  for (const rules::Entry* entry : rules::catalogue()) {
    const std::string id(entry->id);
    const auto checks_it = [&](const Baseline& one) { return one.checkers.contains(id); };
    if ((entry->subjects & subject) == 0) {
      EXPECT_TRUE(std::ranges::none_of(baselines, checks_it))
          << "the catalogue lacks a subject of " << id;
    } else {
      EXPECT_TRUE(std::ranges::any_of(baselines, [&](Baseline& one) { return one.finds(id, id); }))
          << "no fault is seen to break " << id;
    }
  }
  for (const FurtherFault& one : kFurtherFaults) {
    if ((one.subjects & subject) == 0) continue;
    EXPECT_TRUE(baselines[0].finds(one.rule, one.fault, one.case_name))
        << one.rule << " " << one.fault;
  }
}

TEST(Faults, EveryRuleOfAServerHasOne) {
  expect_a_fault_for_each_rule(
      rules::kServer, {Baseline({Role::server}),
                       Baseline({Role::server, true}, {"datagram", "frames", "key_update"})});
}

TEST(Faults, EveryRuleOfAClientHasOne) {
  expect_a_fault_for_each_rule(
      rules::kClient,
      {Baseline({Role::client}), Baseline({.role = Role::client, .original = kReservedVersion},
                                          {"delivery", "frames", "key_update"})});
}

TEST(BadNetwork, RaisesNoAlarm) {
  for (const Role role : {Role::server, Role::client}) {
    const Build build{.role = role, .retries = true, .is_lossy = true};
    const Observations seen = run_cases(survey_of(build), links_to(build), {kNoneKnown}, kQuietly);
    EXPECT_THAT(lines_of(seen.findings), IsEmpty());
    EXPECT_GT(seen.checks.at("stack.key-update-followed"), 10U);
  }
}

TEST(Survey, LearnsWhatEachSpeaks) {
  const Survey server = survey_of({Role::server, true});
  EXPECT_THAT(server.stack.versions, testing::ElementsAre(kVersion2, kVersion1));
  EXPECT_EQ(server.stack.profile, Profile::rfc9368);
  EXPECT_EQ(server.switches, (std::map<Version, Version>{{kVersion1, kVersion2}}));
  EXPECT_TRUE(server.retries);
  const Survey client = survey_of({.role = Role::client, .original = kReservedVersion});
  EXPECT_THAT(client.follows, testing::ElementsAre(kVersion1, kVersion2));
  EXPECT_EQ(client.preferences, (Preferences{{kVersion2, kVersion1}}));
}

TEST(Referee, SkipsARuleWhoseControlFails) {
  // With this fault no handshake in v2 completes, whatever its parameters are.
  const Survey survey = survey_of({Role::server});
  const LinkMaker links = links_to({.role = Role::server, .fault = "stack.handshake-completes"});
  const HandshakeCase one{survey.fit({.chosen = find_version(kVersion2)}),
                          EditedClientParameters{}};
  const Ruling ruling =
      Referee(survey, links, kNoneKnown).judge(running_targets()[0], one.encode(survey.pairing()));
  EXPECT_THAT(lines_of(ruling.findings), IsEmpty());
  EXPECT_THAT(ruling.doubted, testing::ElementsAre("stack.parameters-valid"));
  EXPECT_FALSE(ruling.checks.contains("stack.parameters-valid"));
}

TEST(Referee, DismissesWhatDoesNotRepeat) {
  const Survey survey = survey_of({Role::server});
  const LinkMaker sound = links_to({Role::server});
  const LinkMaker faulty = links_to({.role = Role::server, .fault = "stack.parameters-valid"});
  const Buffer input =
      HandshakeCase{survey.plainest(), EditedClientParameters{}}.encode(survey.pairing());
  // Attempts and controls take turns, so the fifth link is that of the third attempt.
  for (const int faulty_links : {1, 4, 5}) {
    int made = 0;
    const LinkMaker links = [&] { return made++ < faulty_links ? faulty() : sound(); };
    EXPECT_EQ(Referee(survey, links, kNoneKnown).judge(running_targets()[0], input).findings.size(),
              faulty_links == 5 ? 1U : 0U);
  }
}

TEST(Referee, LetsAClientRepeatItsHelloInPartsAfterARetry) {
  const Build build{.role = Role::client, .repeats_in_part = true};
  const Survey survey = survey_of(build);
  const LinkMaker links = links_to(build);
  const Ruling ruling =
      Referee(survey, links, kNoneKnown)
          .judge(running_targets()[0],
                 HandshakeCase{survey.plainest(), ForgedRetry{}}.encode(survey.pairing()));
  EXPECT_THAT(lines_of(ruling.findings), IsEmpty());
  EXPECT_EQ(ruling.doubt, "");
  EXPECT_TRUE(ruling.checks.contains("stack.handshake-completes"));
}

TEST(Referee, DoesNotBlameAClientWhoseWindowIsFull) {
  const Build build{.role = Role::client, .has_small_window = true};
  const Survey survey = survey_of(build);
  const LinkMaker links = links_to(build);
  const Ruling ruling = judge(survey, links, "connection",
                              ConnectionCase{survey.plainest(), ConnectionKind::changed_source_id});
  EXPECT_THAT(lines_of(ruling.findings), IsEmpty());
  EXPECT_THAT(ruling.doubt, testing::HasSubstr("went on at first"));
}

TEST(Referee, AsksForASignatureOnlyOfAClientThatChecksCertificates) {
  for (const bool checks : {true, false}) {
    const Build build{.role = Role::client, .fault = checks ? "" : "stack.certificate-checked"};
    const Survey survey = survey_of(build);
    EXPECT_EQ(survey.checks_certificate, checks);
    const Ruling ruling =
        judge(survey, links_to(build), "tls", TlsCase{survey.plainest(), TlsKind::wrong_signature});
    EXPECT_EQ(ruling.checks.contains("stack.server-authenticated"), checks);
  }
}

TEST(Referee, QuotesTheLastLineOfAClientThatCrashed) {
  const Survey survey = survey_of({Role::client});
  const Ruling ruling =
      judge(survey, links_to({.role = Role::client, .fault = "stack.no-crash"}), "frames",
            FramesCase{survey.plainest(), PacketType::one_rtt, {0x07, 0}});
  ASSERT_EQ(ruling.findings.size(), 1U);
  EXPECT_THAT(ruling.findings[0].message,
              testing::EndsWith("signal 11. Its last line: bad \\x07 frame"));
}

TEST(Run, NamesTheSameRulesWhateverPartOfItRuns) {
  const Survey survey = survey_of({Role::server});
  const Observations seen =
      run_cases(survey, links_to({Role::server}), {kNoneKnown}, {1, false, false, {"transport"}});
  EXPECT_THAT(seen.why_skipped.at("stack.header-parses"), testing::HasSubstr("an adapter"));
  EXPECT_FALSE(seen.why_skipped.contains("stack.ticket-version-checked"));
}

TEST(Run, FailsIfTheClientStopsConnecting) {
  const LinkMaker sound = links_to({Role::client});
  const LinkMaker mute = links_to({Role::server});  // It never sends first.
  int made = 0;
  const LinkMaker links = [&] { return made++ < 10 ? sound() : mute(); };
  const Observations seen = run_cases(survey_of({Role::client}), links, {kNoneKnown}, kQuietly);
  EXPECT_EQ(seen.targets.front().error, "the client stopped connecting");
  EXPECT_THAT(lines_of(seen.findings), IsEmpty());
}

TEST(Run, FailsIfMostCasesProveNothing) {
  // It closes every connection at the hello, though it did not during the survey.
  Survey survey = survey_of({Role::server});
  survey.protocols = {"other"};
  const Observations seen =
      run_cases(survey, links_to({Role::server}), {kNoneKnown}, {1, false, false, {"frames"}});
  EXPECT_THAT(seen.targets.front().error, testing::HasSubstr("over half"));
}

TEST(StoppedServer, IsTracedToItsCaseWhichCanThenBeLeftOut) {
  const Survey survey = survey_of({Role::server});
  const Build build{.role = Role::server, .fault = "stack.no-crash"};
  const Observations first =
      run_cases(survey, links_to(build), {kNoneKnown}, {1, false, false, {"frames"}});
  ASSERT_EQ(first.findings.size(), 1U);
  const Finding& several = first.findings[0];
  ASSERT_EQ(several.target, kSequenceTarget);

  const Observations again = run_cases(survey, links_to(build),
                                       {.known = kNoneKnown,
                                        .stored = {{several.target, "a file", several.input}},
                                        .only_stored = true},
                                       kQuietly);
  ASSERT_EQ(again.findings.size(), 1U);
  const Finding& one = again.findings[0];
  EXPECT_EQ(one.case_name, "1-rtt-to-server-unknown-frame");

  const KnownFindings known{{{.rule = one.rule, .case_name = one.case_name}}};
  const LinkMaker links = links_to(build);
  run_cases(survey, links,
            {.known = known, .stored = {{one.target, "a file", one.input}}, .only_stored = true},
            kQuietly);
  EXPECT_FALSE(Referee(survey, links, known).find_ending());
}

}  // namespace
}  // namespace quicvet::check::faulty_programs
