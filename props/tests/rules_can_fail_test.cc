// Each rule of an exchange is shown a true transcript, then the same with one thing made wrong.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "props/rules/negotiation/exchange_rules.h"
#include "props/rules/negotiation/reference_rules.h"

namespace quicvet::simulation {
namespace {

class WrongTranscript : public testing::Test {
 protected:
  void play(std::vector<Step> steps = {}) {
    scenario.steps = std::move(steps);
    honest = rules::play_reference(untouched(scenario)).client;
    seen = rules::play_reference(scenario);
    ASSERT_THAT(broken(), testing::IsEmpty());
  }

  std::vector<std::string> broken() const {
    std::vector<std::string> ids;
    for (const auto& verdict : rules::judge({scenario, seen, honest}))
      ids.emplace_back(verdict.rule().id);
    return ids;
  }

  void expect_broken(const char* id) const {
    EXPECT_THAT(broken(), testing::Contains(id)) << tell(scenario, seen);
  }

  Event& receiving(PacketType type) {
    for (Event& event : seen.events) {
      if (event.received && event.received->find(type) != nullptr) return event;
    }
    throw std::logic_error("nobody received such a packet");
  }

  SeenPacket& sent(Role role, PacketType type) {
    for (Event& event : seen.events) {
      for (SeenDatagram& datagram : event.sent) {
        for (SeenPacket& packet : datagram.packets) {
          if (event.role == role && packet.type == type) return packet;
        }
      }
    }
    throw std::logic_error("no such packet was sent");
  }

  void complete_in(Version version) { seen.client = {Outcome::State::complete, version}; }
  void close_with_code(std::uint64_t code) {
    seen.client = {Outcome::State::closed, {}, ErrorCode{code}};
  }
  static Step forged_list(Versions versions) {
    return {.kind = Step::Kind::forge_version_negotiation, .versions = std::move(versions)};
  }

  const Versions all{kVersion2, kVersion1, kDraft29};
  Scenario scenario{.client = {kVersion1, all}, .server = {all, all, all}};
  Outcome honest;
  Transcript seen;
};

TEST_F(WrongTranscript, EndsDiffer) {
  play();
  seen.attempts[0].server.version = kVersion1;
  expect_broken("negotiation.agreement");
}

TEST_F(WrongTranscript, ClientCompletesAfterAForgedList) {
  play({forged_list({kDraft29})});
  complete_in(kDraft29);
  expect_broken("negotiation.no-downgrade");
  expect_broken("negotiation.deployed-not-lost");
  scenario.client.downgrade = negotiation::DowngradePolicy::literal;
  expect_broken("negotiation.literal-reading");
  scenario.server.profile = std::nullopt;
  expect_broken("negotiation.missing-after-vn");
}

TEST_F(WrongTranscript, ClientClosesWithAnotherCode) {
  play({forged_list({kDraft29})});
  close_with_code(0x53f8);
  expect_broken("negotiation.close-code");
  close_with_code(0x0a);
  EXPECT_THAT(broken(), testing::ElementsAre("negotiation.specific-close-code"));
}

TEST_F(WrongTranscript, HonestHandshakeFails) {
  play();
  seen.client = {};
  expect_broken("negotiation.no-false-alarm");
  scenario.server.profile = std::nullopt;
  expect_broken("negotiation.legacy-peer");
}

TEST_F(WrongTranscript, ForgedRetryCompletes) {
  play({{Step::Kind::forge_retry}, {Step::Kind::drop}});
  EXPECT_EQ(seen.client.code, ErrorCode{0x08});
  complete_in(kVersion2);
  expect_broken("retry.authenticated");
}

TEST_F(WrongTranscript, ClientMishandlesAList) {
  play({forged_list({kDraft29})});
  Versions& listed = receiving(PacketType::version_negotiation).received->packets[0].listed;
  listed = {kDraft29, kVersion1};
  expect_broken("client.ignores-vn");
  listed = {kVersion2};
  expect_broken("client.follows-vn");
}

TEST_F(WrongTranscript, RetryIsMishandled) {
  scenario.server.sends_retry = true;
  play();
  Event& event = receiving(PacketType::retry);
  event.sent[0].packets[0].version = kVersion2;
  expect_broken("client.follows-retry");
  event.received->bytes.back() ^= 1;
  expect_broken("client.ignores-retry");
  receiving(PacketType::initial).sent[0].bytes.back() ^= 1;
  expect_broken("server.retry-version");
}

TEST_F(WrongTranscript, ClientListsAnIncompatibleVersion) {
  play();
  seen.attempts[0].information_sent = from_hex("0000000100000001ff00001d");
  expect_broken("client.sends-information");
}

TEST_F(WrongTranscript, PacketsHaveTheWrongVersion) {
  scenario.client.sends_early_data = true;
  play();
  sent(Role::client, PacketType::zero_rtt).version = kVersion2;
  sent(Role::server, PacketType::handshake).version = kVersion1;
  expect_broken("client.packet-versions");
  expect_broken("server.packet-versions");
}

TEST_F(WrongTranscript, ServerMishandlesAnUnknownVersion) {
  play({{Step::Kind::probe_server}});
  Event& event = receiving(PacketType::unknown);
  sent(Role::server, PacketType::version_negotiation).listed.pop_back();
  expect_broken("server.vn-content");
  event.received->bytes.resize(1199);
  expect_broken("server.vn-only-when-due");
  event.received->bytes.resize(1200);
  event.sent.clear();
  expect_broken("server.vn-when-due");
}

TEST_F(WrongTranscript, ServerGoesOnWithAnotherChosenVersion) {
  play();
  seen.attempts[0].information_delivered = from_hex("6b3343cf6b3343cf00000001");
  expect_broken("server.checks-information");
}

}  // namespace
}  // namespace quicvet::simulation
