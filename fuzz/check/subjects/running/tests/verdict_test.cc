// A run neither passes nor blames when the subject only keeps its cases from proving anything.
#include <gmock/gmock.h>

#include "fuzz/check/cases/handshake.h"
#include "fuzz/check/subjects/running/program_link.h"
#include "fuzz/check/subjects/running/record.h"
#include "fuzz/check/subjects/running/tests/memory_link.h"

namespace quicvet::check::faulty_programs {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

// What a subject does beside what its build says.
struct Habits {
  int connections = INT_MAX;  // A server refuses those after so many.
  Seconds lifetime{3600};     // After this time a client ends,
  bool says_goodbye = false;  // with a close of its own accord.
  int first_stalled = 0;      // From this link on,
  int stalled_links = 0;      // so many get no answer.
};

class LinkWithHabits : public ProgramLink {
 public:
  LinkWithHabits(std::unique_ptr<Link> inner, const Habits& habits, int number)
      : inner_(std::move(inner)), habits_(habits), number_(number) {}

  void send(Bytes datagram, std::uint16_t port) override {
    const int since = number_ - habits_.first_stalled;
    const bool is_stalled = since >= 0 && since < habits_.stalled_links;
    if (!is_stalled) inner_->send(datagram, port);
  }
  void send_from_elsewhere(Bytes datagram, std::uint16_t port) override {
    inner_->send_from_elsewhere(datagram, port);
  }

  std::optional<Received> receive(Clock::time_point limit) override {
    if (auto received = inner_->receive(std::min(limit, end_))) return received;
    if (now() < end_) return std::nullopt;
    left_ = Ending{"exit status 0"};
    if (habits_.says_goodbye) throw Inconclusive{"the client closed of its own accord"};
    return std::nullopt;
  }

  Clock::time_point now() const override { return inner_->now(); }
  const std::optional<Ending>& ending() const override { return left_ ? left_ : inner_->ending(); }

 private:
  std::unique_ptr<Link> inner_;
  Habits habits_;
  int number_;
  Clock::time_point end_ = now() + std::chrono::duration_cast<Clock::duration>(habits_.lifetime);
  std::optional<Ending> left_;
};

Observations run_on(const Build& build, const Habits& habits, std::set<std::string> targets) {
  const LinkMaker inner = links_to(build);
  Survey survey = survey_of(build);
  int made = 0;
  const LinkMaker links = [&] {
    if (made == habits.connections) survey.protocols = {"refused"};
    return std::make_unique<LinkWithHabits>(inner(), habits, made++);
  };
  return run_cases(survey, links, {kNoneKnown}, {1, false, false, std::move(targets)});
}

std::string errors_of(const Observations& seen) {
  std::string errors;
  for (const TargetRun& run : seen.targets) errors += run.error;
  return errors;
}

TEST(Verdict, IsNoPassIfAServerRefusesAfterItsTwentiethConnection) {
  const Observations seen = run_on({Role::server}, {.connections = 20}, {"frames", "datagram"});
  EXPECT_THAT(errors_of(seen), HasSubstr("proved nothing"));
  EXPECT_THAT(lines_of(seen.findings), IsEmpty());
}

TEST(Verdict, BlamesTheOneSuiteWithWhichAServerReadsNo1RttPacket) {
  const Observations seen = run_on({.role = Role::server, .fault = "deaf_with_chacha20"}, {},
                                   {"handshake", "key_update"});
  ASSERT_FALSE(seen.findings.empty());
  for (const Finding& one : seen.findings) {
    EXPECT_EQ(one.rule, "stack.genuine-acknowledged");
    EXPECT_THAT(one.message, HasSubstr("suite 0x1303"));
  }
  EXPECT_EQ(errors_of(seen), "");
}

TEST(Verdict, IsNoPassIfABrokenRuleCannotBeConfirmed) {
  const Observations seen = run_on({.role = Role::client, .fault = "drops_high_numbers"},
                                   {.lifetime = Seconds(2), .says_goodbye = true}, {"key_update"});
  EXPECT_THAT(errors_of(seen), HasSubstr("stack.genuine-acknowledged seemed to break"));
  EXPECT_FALSE(seen.checks.contains("stack.genuine-acknowledged"));
}

// It answers other packets meanwhile, so it is not slow, and the least patience will do.
TEST(Verdict, BlamesAClientThatFollowsNoKeyUpdateAndLeavesAfterTwoSeconds) {
  const Observations seen = run_on({.role = Role::client, .fault = "drops_updated_packets"},
                                   {.lifetime = Seconds(2), .says_goodbye = true}, {"key_update"});
  EXPECT_THAT(lines_of(seen.findings), testing::Contains(HasSubstr("stack.key-update-followed")));
}

TEST(Verdict, BlamesAClientThatWasSilentLongBeforeItLeft) {
  const Observations seen = run_on({.role = Role::client, .fault = "drops_high_numbers"},
                                   {.lifetime = Seconds(2)}, {"key_update"});
  EXPECT_THAT(lines_of(seen.findings), testing::Contains(HasSubstr("stack.genuine-acknowledged")));
}

TEST(Verdict, DoesNotBlameAClientThatLeavesOnATimer) {
  for (const double lifetime : {0.012, 0.3}) {
    const Observations seen =
        run_on({Role::client}, {.lifetime = Seconds(lifetime)}, {"key_update", "transport"});
    EXPECT_THAT(lines_of(seen.findings), IsEmpty()) << lifetime;
    if (lifetime > 0.2) {
      EXPECT_EQ(errors_of(seen), "") << lifetime;
    }
  }
}

TEST(Verdict, PassesAServerThatStallsAndRecovers) {
  const Observations seen =
      run_on({Role::server}, {.first_stalled = 5, .stalled_links = 30}, {"transport"});
  EXPECT_THAT(lines_of(seen.findings), IsEmpty());
  EXPECT_EQ(errors_of(seen), "");
}

TEST(Verdict, PassesAClientThatCannotConnectForAWhile) {
  const Observations seen =
      run_on({Role::client}, {.first_stalled = 2, .stalled_links = 24}, {"frames"});
  EXPECT_THAT(lines_of(seen.findings), IsEmpty());
  EXPECT_EQ(errors_of(seen), "");
}

TEST(Verdict, IsNoPassIfAListeningServerNeverRecovers) {
  const Observations seen =
      run_on({Role::server}, {.first_stalled = 5, .stalled_links = INT_MAX}, {"transport"});
  EXPECT_THAT(lines_of(seen.findings), IsEmpty());
  EXPECT_THAT(errors_of(seen), HasSubstr("cannot tell"));
}

// RFC 9368 section 4 has the client close if quicvet's server sends none after a VN packet.
TEST(OwnSide, SendsVersionInformationToAClientThatSentNone) {
  const Build build{
      .role = Role::client, .original = kReservedVersion, .fault = "client_sends_no_information"};
  const Survey survey = survey_of(build);
  ASSERT_THAT(survey.follows, testing::Contains(kVersion2));
  const HandshakeCase plain{survey.fit({.chosen = find_version(kVersion2)}), Undisturbed{}};
  const CaseRecord record =
      play_once(survey, links_to(build), peer_targets()[0], plain.encode(survey.pairing()));
  EXPECT_TRUE(record.route->has(Route::negotiates));
  EXPECT_TRUE(record.course.has_completed);
  EXPECT_FALSE(record.doubt.has_value());
}

// The client closes because quicvet's server could not answer in draft-29's own extension.
TEST(OwnSide, VoidsACaseInWhichItUsedTheWrongExtension) {
  const Observations seen = run_on(
      {.role = Role::client, .original = kReservedVersion, .fault = "draft_in_final_extension"}, {},
      {"handshake"});
  EXPECT_THAT(seen.findings, testing::Not(IsEmpty()));
  for (const Finding& one : seen.findings)
    EXPECT_EQ(one.rule, "stack.parameters-extension") << one.message;
}

TEST(Verdict, ListsWhatFailsBehindAPlainHandshakeUnderIt) {
  const Observations seen =
      run_on({.role = Role::client, .fault = "fails_after_retry"}, {}, {"handshake"});
  std::set<std::string> roots;
  std::size_t followers = 0;
  for (const Finding& one : seen.findings) {
    if (one.follows.empty() && one.rule == "stack.handshake-completes") roots.insert(one.signature);
  }
  for (const Finding& one : seen.findings) {
    followers += one.follows.empty() ? 0 : 1;
    EXPECT_TRUE(one.follows.empty() || roots.contains(one.signature)) << one.message;
    EXPECT_TRUE(!one.message.starts_with("v1, Retry") || !one.signature.empty()) << one.message;
  }
  EXPECT_GT(followers, 0U);
  EXPECT_EQ(errors_of(seen), "");
}

}  // namespace
}  // namespace quicvet::check::faulty_programs
