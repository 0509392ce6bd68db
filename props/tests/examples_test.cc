// Worked examples, each with the outcome that the RFC's text gives, played with real packets.
#include <gtest/gtest.h>

#include "props/rules/negotiation/reference_rules.h"
#include "props/simulation/reference_stack.h"

namespace quicvet::simulation {
namespace {

// The section 4 example calls these 10, 12, 13 and 14.
const Version kA = invented_versions()[0].number;
const Version kB = invented_versions()[1].number;
const Version kC = invented_versions()[2].number;
const Version kD = invented_versions()[3].number;

Scenario between(Version original, const Versions& client, const Versions& server) {
  Scenario scenario{.client = {original, client}, .server = {server, server, server}};
  if (find_version(client.front()) == nullptr) {
    scenario.table = invented_versions();
    scenario.compatibility = {};
  }
  return scenario;
}

Scenario with_forged_lists(Scenario scenario, const std::vector<Versions>& lists) {
  for (const Versions& listed : lists) {
    scenario.steps.push_back({.kind = Step::Kind::forge_version_negotiation, .versions = listed});
  }
  return scenario;
}

std::string client_ending(const Scenario& scenario) {
  return text(rules::play_reference(scenario).client);
}
std::string server_ending(const Scenario& scenario) {
  return text(rules::play_reference(scenario).attempts.back().server);
}
std::string in_version(Version version) { return text("completes in ", version); }
std::string fails_for(const char* reason) {
  return text("closes with VERSION_NEGOTIATION_ERROR (0x11): ", reason);
}
std::string malformed(const char* reason) {
  return text("closes with TRANSPORT_PARAMETER_ERROR (0x08): ", reason);
}

TEST(Rfc9368Example, Section2CombinedNegotiation) {
  Scenario scenario = between(kA, {kA, kB, kC, kD}, {kD, kC});
  scenario.compatibility.add(kA, kB);
  scenario.compatibility.add(kC, kD);
  const Transcript transcript = rules::play_reference(scenario);
  ASSERT_EQ(transcript.attempts.size(), 2U);
  EXPECT_EQ(text(transcript.attempts[0].information_sent), "000000a0000000a0000000b0");
  EXPECT_EQ(transcript.events[1].sent.at(0).packets.at(0).listed, (Versions{kD, kC}));
  EXPECT_EQ(text(transcript.attempts[1].information_sent), "000000c0000000c0000000d0");
  EXPECT_EQ(text(transcript.client), in_version(kD));
  EXPECT_EQ(text(transcript.attempts[1].server), in_version(kD));
}

TEST(Rfc9368Example, Section4HonestList) {
  Scenario scenario = between(kB, {kD, kB, kA}, {kA, kC, kD});
  scenario.server.fully_deployed = {kC, kD};
  EXPECT_EQ(client_ending(scenario), in_version(kD));
}

TEST(Rfc9368Example, Section4ForgedList) {
  EXPECT_EQ(client_ending(with_forged_lists(between(kB, {kD, kB, kA}, {kA, kC, kD}), {{kA, kC}})),
            fails_for("Available Versions leads to another choice"));
}

TEST(Rfc9368Example, Section8ServerOfVersion1Alone) {
  Scenario scenario = between(kVersion2, {kVersion2, kVersion1}, {kVersion1});
  scenario.server.profile = std::nullopt;
  EXPECT_EQ(client_ending(scenario), in_version(kVersion1));
}

// Each test of this suite ends otherwise if its one check of RFC 9368 section 4 is taken out.
TEST(Section4Check, ListWithTheOriginalIsIgnored) {
  EXPECT_EQ(client_ending(with_forged_lists(between(kB, {kA, kB}, {kB}), {{kA, kB}})),
            in_version(kB));
}

TEST(Section4Check, SecondListIsIgnored) {
  EXPECT_EQ(client_ending(with_forged_lists(between(kA, {kA, kB, kC}, {kB, kC}), {{kB}, {kC}})),
            in_version(kB));
}

TEST(Section4Check, MalformedInformationCloses) {
  Scenario scenario = between(kVersion1, {kVersion2, kVersion1}, {kVersion1});
  scenario.edit = {Edit::Kind::cut};
  EXPECT_EQ(server_ending(scenario), malformed("Available Versions is cut short"));
  scenario.edit = {Edit::Kind::empty};
  EXPECT_EQ(server_ending(scenario), malformed("Chosen Version is cut short"));
}

TEST(Section4Check, VersionZeroCloses) {
  Scenario scenario = between(kVersion1, {kVersion2, kVersion1}, {kVersion1});
  scenario.edit = {Edit::Kind::first_available, {0}};
  EXPECT_EQ(server_ending(scenario), malformed("Available Versions holds 0"));
  scenario.edit = {Edit::Kind::chosen, {0}};
  EXPECT_EQ(server_ending(scenario), malformed("Chosen Version is 0"));
}

TEST(Section4Check, ClientListsItsChoice) {
  Scenario scenario = between(kVersion1, {kVersion1}, {kVersion1});
  scenario.edit = {Edit::Kind::all_available, kVersion2};
  EXPECT_EQ(server_ending(scenario),
            malformed("Available Versions lacks the client's Chosen Version"));
}

Scenario rewritten_first_flight() {
  Scenario scenario = between(kVersion1, {kVersion1, kVersion2, kVersion2Draft},
                              {kVersion2Draft, kVersion2, kVersion1});
  scenario.steps = {{.kind = Step::Kind::rewrite_from_client, .version = kVersion2}};
  return scenario;
}

TEST(Section4Check, ServerComparesTheChoiceWithTheHeader) {
  EXPECT_EQ(server_ending(rewritten_first_flight()),
            fails_for("Chosen Version is not the version in use"));
}

TEST(Section4Check, InformationIsNeededAfterAList) {
  Scenario scenario = with_forged_lists(between(kA, {kA, kB}, {kA, kB}), {{kB}});
  scenario.server.profile = std::nullopt;
  EXPECT_EQ(client_ending(scenario), fails_for("version_information is missing after a VN packet"));
}

TEST(Section4Check, EmptyListClosesAfterAList) {
  Scenario scenario = between(kA, {kA, kB}, {kA, kB});
  scenario.server.fully_deployed = {};
  EXPECT_EQ(client_ending(scenario), in_version(kA));
  EXPECT_EQ(client_ending(with_forged_lists(scenario, {{kB}})),
            fails_for("Available Versions is empty after a VN packet"));
}

Scenario literal_example() {
  Scenario scenario = with_forged_lists(between(kC, {kA, kC, kB}, {kC, kB, kA}), {{kA}});
  scenario.compatibility.add(kA, kB);
  scenario.compatibility.add(kB, kA);
  return scenario;
}

TEST(Section4Check, ServerMustNotListTheOriginal) {
  EXPECT_EQ(client_ending(literal_example()),
            fails_for("Available Versions holds the Original Version"));
}

// In the versions of the table the Handshake keys already bind the version, so only a server that
// contradicts itself gets this far.
Result<Version> hears_chosen(Version chosen, Profile profile) {
  const negotiation::ClientConfig config{
      kVersion1, {kVersion2, kVersion1}, negotiation::Compatibility::of(), profile};
  negotiation::Client client(config, {}, {});
  EXPECT_TRUE(client.on_initial({.version = kVersion1, .has_crypto = true}));
  return client.on_version_information({{chosen, {}}});
}

TEST(Section4Check, ServersChoiceIsTheNegotiatedVersion) {
  EXPECT_EQ(hears_chosen(kVersion1, Profile::rfc9368).value(), kVersion1);
  EXPECT_EQ(
      text(hears_chosen(kVersion2, Profile::rfc9368).error()),
      "close with VERSION_NEGOTIATION_ERROR (0x11): Chosen Version is not the Negotiated Version");
}

TEST(Section4Check, ServersChoiceWasOffered) {
  EXPECT_EQ(hears_chosen(kVersion2, Profile::draft04).value(), kVersion2);
  EXPECT_EQ(hears_chosen(kDraft29, Profile::draft04).error().code, ErrorCode{0x53f8});
  EXPECT_STREQ(hears_chosen(kDraft29, Profile::rfc9368).error().problem,
               "is not one that the client offered");
}

// Each assumption of negotiation.no-downgrade is needed: without it there is a downgrade.
void expect_downgrade(const Scenario& scenario, Version honest, Version forced) {
  EXPECT_EQ(client_ending(untouched(scenario)), in_version(honest));
  EXPECT_EQ(client_ending(scenario), in_version(forced));
}

TEST(DowngradeWithout, TheStrictReading) {
  Scenario scenario = literal_example();
  scenario.client.downgrade = negotiation::DowngradePolicy::literal;
  expect_downgrade(scenario, kC, kB);
}

TEST(DowngradeWithout, EqualSets) {
  Scenario scenario = with_forged_lists(between(kA, {kA, kB}, {kA, kB}), {{kB}});
  scenario.server.fully_deployed = {kB};
  expect_downgrade(scenario, kA, kB);
}

TEST(DowngradeWithout, AServerThatReadsOnlyWhatItAccepts) {
  Scenario scenario = with_forged_lists(between(kA, {kA, kB, kC}, {kC, kB}), {{kB}});
  scenario.server.convertible = {kA};
  scenario.compatibility.add(kA, kC);
  expect_downgrade(scenario, kC, kB);
}

TEST(DowngradeWithout, InformationFromTheServer) {
  Scenario scenario = with_forged_lists(
      between(kVersion2, {kVersion2, kVersion1}, {kVersion2, kVersion1}), {{kVersion1}});
  scenario.server.profile = std::nullopt;
  scenario.steps.push_back({Step::Kind::drop});
  expect_downgrade(scenario, kVersion2, kVersion1);
}

TEST(DowngradeWithout, TheServerCheckThatDraft04Lacks) {
  Scenario scenario = rewritten_first_flight();
  scenario.client.profile = scenario.server.profile = Profile::draft04;
  expect_downgrade(scenario, kVersion2Draft, kVersion2);
}

TEST(RollOut, SwitchAwayFromTheNewVersionClosesUntilItIsFullyDeployed) {
  Scenario scenario = between(kReservedVersion, {kVersion2, kVersion1}, {kVersion1, kVersion2});
  scenario.roll_out = {kVersion2, 2, 2};
  EXPECT_EQ(client_ending(scenario), fails_for("Available Versions leads to another choice"));
  scenario.roll_out = {kVersion2, 2, 3};
  EXPECT_EQ(client_ending(scenario), in_version(kVersion1));
}

TEST(RollOut, SwitchToTheNewVersionClosesUntilItIsOffered) {
  Scenario scenario = between(kReservedVersion, {kVersion2, kVersion1}, {kVersion2, kVersion1});
  scenario.roll_out = {kVersion2, 1, 1};
  EXPECT_EQ(client_ending(scenario), fails_for("Available Versions leads to another choice"));
  scenario.roll_out = {kVersion2, 2, 1};
  EXPECT_EQ(client_ending(scenario), in_version(kVersion2));
}

TEST(Story, SaysWhoSentWhatAndWhoDecidedWhat) {
  Scenario scenario =
      with_forged_lists(between(kVersion1, {kVersion1}, {kVersion1}), {{kVersion2}});
  scenario.steps.insert(scenario.steps.begin(), {Step::Kind::drop});
  const std::string story = tell(scenario, rules::play_reference(scenario));
  EXPECT_EQ(story.substr(story.find("  client sends")),
            "  client sends v1 Initial with CRYPTO\n"
            "  network drops a datagram of the client\n"
            "  client receives Version Negotiation [v2] (from the network)\n"
            "  client gives up: Version Negotiation lists no supported version\n"
            "result: client gives up: Version Negotiation lists no supported version; server does "
            "not finish\n");
}

}  // namespace
}  // namespace quicvet::simulation
