// What the survey learns, what the referee makes of one case, and how a run ends.
#include <gmock/gmock.h>

#include "fuzz/check/cases/handshake.h"
#include "fuzz/check/subjects/running/probe.h"
#include "fuzz/check/subjects/running/referee.h"
#include "fuzz/check/subjects/running/tests/memory_link.h"
#include "fuzz/os/scan.h"

namespace quicvet::check::faulty_programs {
namespace {

using testing::IsEmpty;

// The first case of the target's battery whose name has that part.
Buffer input_named(const Survey& survey, const PeerTarget& target, std::string_view part) {
  const LinkMaker links = links_to({survey.role});
  for (const Buffer& input : target.battery(survey)) {
    const Ruling ruling = Referee(survey, links, kNoneKnown).judge(target, input);
    if (ruling.case_name.find(part) != std::string::npos) return input;
  }
  throw std::invalid_argument(text(target.name, " has no case ", part));
}

Ruling judge(const Survey& survey, const LinkMaker& links, std::string_view name,
             std::string_view part) {
  const auto targets = peer_targets();
  const PeerTarget& target = *std::ranges::find(targets, name, &PeerTarget::name);
  return Referee(survey, links, kNoneKnown).judge(target, input_named(survey, target, part));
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
  const LinkMaker links = links_to({.role = Role::server, .fault = "refuses_v2"});
  const HandshakeCase one{survey.fit({.chosen = find_version(kVersion2)}),
                          EditedClientParameters{}};
  const Ruling ruling =
      Referee(survey, links, kNoneKnown).judge(peer_targets()[0], one.encode(survey.pairing()));
  EXPECT_THAT(lines_of(ruling.findings), IsEmpty());
  EXPECT_THAT(ruling.doubted, testing::ElementsAre("stack.parameters-valid"));
  EXPECT_FALSE(ruling.checks.contains("stack.parameters-valid"));
}

TEST(Referee, DismissesWhatDoesNotRepeat) {
  const Survey survey = survey_of({Role::server});
  const LinkMaker sound = links_to({Role::server});
  const LinkMaker faulty = links_to({.role = Role::server, .fault = "refuses_reserved_parameter"});
  const Buffer input =
      HandshakeCase{survey.plainest(), EditedClientParameters{}}.encode(survey.pairing());
  // Attempts and controls take turns, so the fifth link is that of the third attempt.
  for (const int faulty_links : {1, 4, 5}) {
    int made = 0;
    const LinkMaker links = [&] { return made++ < faulty_links ? faulty() : sound(); };
    EXPECT_EQ(Referee(survey, links, kNoneKnown).judge(peer_targets()[0], input).findings.size(),
              faulty_links == 5 ? 1U : 0U);
  }
}

TEST(Referee, LetsAClientRepeatItsHelloInPartsAfterARetry) {
  const Build build{.role = Role::client, .fault = "repeats_in_part"};
  const Survey survey = survey_of(build);
  const LinkMaker links = links_to(build);
  const Ruling ruling =
      Referee(survey, links, kNoneKnown)
          .judge(peer_targets()[0],
                 HandshakeCase{survey.plainest(), ForgedRetry{}}.encode(survey.pairing()));
  EXPECT_THAT(lines_of(ruling.findings), IsEmpty());
  EXPECT_EQ(ruling.doubt, "");
  EXPECT_TRUE(ruling.checks.contains("stack.handshake-completes"));
}

TEST(Referee, DoesNotBlameAClientWhoseWindowIsFull) {
  const Build build{.role = Role::client, .fault = "small_window"};
  const Survey survey = survey_of(build);
  const LinkMaker links = links_to(build);
  const Ruling ruling = judge(survey, links, "connection", "changed-source-id");
  EXPECT_THAT(lines_of(ruling.findings), IsEmpty());
  EXPECT_THAT(ruling.doubt, testing::HasSubstr("went on at first"));
}

TEST(Survey, FindsVersionInformationThatOnlyASwitchShows) {
  EXPECT_EQ(survey_of({.role = Role::server, .fault = "informs_only_of_switch"}).stack.profile,
            Profile::rfc9368);
}

// Runs the cases of the target whose names have that part, on a server of v1 and draft-29.
std::vector<std::string> findings_with_drafts(std::string_view fault, std::string_view name,
                                              std::string_view part) {
  const Build build{.role = Role::server, .fault = text("drafts_for_v2 ", fault)};
  const Survey survey = survey_of(build);
  const LinkMaker links = links_to(build);
  const auto targets = peer_targets();
  const PeerTarget& target = *std::ranges::find(targets, name, &PeerTarget::name);
  const Terms terms{
      .is_held_back = [&](const std::string& one) { return one.find(part) == one.npos; }};
  Referee referee(survey, links, kNoneKnown);
  std::vector<Finding> findings;
  for (const Buffer& input : target.battery(survey))
    std::ranges::move(referee.judge(target, input, terms).findings, std::back_inserter(findings));
  return lines_of(findings);
}

TEST(Referee, SendsNoJunkInAnExtensionThatTheServerKnows) {
  EXPECT_THAT(findings_with_drafts("reads_both_extensions", "tls", "unread-parameters"), IsEmpty());
  EXPECT_THAT(findings_with_drafts("reads_both_extensions", "connection", "both-parameters"),
              IsEmpty());
  EXPECT_THAT(findings_with_drafts("refuses_both_extensions", "connection", "both-parameters"),
              testing::Not(IsEmpty()));
}

TEST(Referee, HasAServerWithoutV2DropOnlyAVersionThatItLacks) {
  EXPECT_THAT(findings_with_drafts("handshake_in_spoken_versions", "handshake", "other-version"),
              IsEmpty());
  EXPECT_THAT(findings_with_drafts("handshake_in_any_version", "handshake", "other-version"),
              testing::Contains(testing::StartsWith("stack.other-version-dropped")));
}

TEST(Referee, KeepsApartTheConnectionsThatARepeatedHelloStarts) {
  const Build build{.role = Role::server, .fault = "forgets_first_id"};
  const Survey survey = survey_of(build);
  const Ruling repeated = judge(survey, links_to(build), "delivery", "repeated-datagrams");
  EXPECT_THAT(lines_of(repeated.findings), IsEmpty());
  EXPECT_EQ(repeated.doubt, "");
  const Ruling large = judge(survey, links_to(build), "connection", "large-hello");
  EXPECT_THAT(lines_of(large.findings), IsEmpty());
  const Ruling lost = judge(survey, links_to(build), "tls", "lost-hello");
  EXPECT_THAT(lines_of(lost.findings), IsEmpty());
}

TEST(Referee, SendsLaterEarlyDataToTheServersOwnId) {
  const Build build{.role = Role::server, .fault = "forgets_first_id"};
  const Ruling ruling = judge(survey_of(build), links_to(build), "handshake", "resumption");
  EXPECT_THAT(lines_of(ruling.findings), IsEmpty());
  EXPECT_TRUE(ruling.checks.contains("stack.zero-rtt-read"));
}

TEST(Probe, ExpectsNoAnswerAfterTheIdleTimeout) {
  const Build build{.role = Role::server, .fault = "short_idle_timeout"};
  const Survey survey = survey_of(build);
  Link* link = nullptr;
  const LinkMaker links = [&, make = links_to(build)] {
    auto made = make();
    link = made.get();
    return made;
  };
  Probe probe(links, survey);
  const auto ping_after = [&](std::chrono::seconds pause) {
    for (const auto limit = link->now() + pause; link->receive(limit);) {
    }
    return probe.ping();
  };
  ASSERT_TRUE(probe.completes());
  EXPECT_EQ(ping_after(std::chrono::seconds(3)), Probe::Reply::acknowledgment);
  EXPECT_EQ(ping_after(std::chrono::seconds(5)), Probe::Reply::close);
}

TEST(Referee, AsksForASignatureOnlyOfAClientThatChecksCertificates) {
  for (const bool checks : {true, false}) {
    const Build build{.role = Role::client, .fault = checks ? "" : "takes_any_certificate"};
    const Survey survey = survey_of(build);
    EXPECT_EQ(survey.checks_certificate, checks);
    const Ruling ruling = judge(survey, links_to(build), "tls", "wrong-signature");
    EXPECT_EQ(ruling.checks.contains("stack.server-authenticated"), checks);
  }
}

TEST(Referee, QuotesTheLastLineOfAClientThatCrashed) {
  const Survey survey = survey_of({Role::client});
  const Ruling ruling =
      judge(survey, links_to({.role = Role::client, .fault = "crashes_on_invalid_frame"}), "frames",
            "unknown-frame");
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
  EXPECT_THAT(seen.targets.front().error, testing::HasSubstr("proved nothing"));
}

TEST(StoppedServer, IsTracedToItsCaseWhichCanThenBeLeftOut) {
  const Survey survey = survey_of({Role::server});
  const Build build{.role = Role::server, .fault = "crashes_on_invalid_frame"};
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
  EXPECT_EQ(one.case_name, "crash-on-frames-1-rtt-to-server-unknown-frame");

  // Whether the server is there after that input, with an entry for it.
  const auto survives = [&](const KnownFinding& entry) {
    const KnownFindings known{{entry}};
    const LinkMaker links = links_to(build);
    run_cases(survey, links,
              {.known = known, .stored = {{one.target, "a file", one.input}}, .only_stored = true},
              kQuietly);
    return Probe(links, survey).is_answered();
  };
  const std::string label(before(after(one.message, R"("match": ")"), "\""));
  EXPECT_TRUE(survives({one.rule, label, one.case_name}));
  EXPECT_FALSE(survives({one.rule, "input 0123456789ab", one.case_name}));
  EXPECT_TRUE(
      survives({one.rule, "", "1-rtt-to-server-unknown-frame"}));  // As older files have it.
}

}  // namespace
}  // namespace quicvet::check::faulty_programs
