#include <random>

#include "fuzz/capture/tests/blamed.h"

namespace quicvet::capture {
namespace {

// After a run of all the tests.
class EachRuleHasAFault : public testing::Environment {
  void TearDown() override {
    const testing::UnitTest& all = *testing::UnitTest::GetInstance();
    if (all.test_to_run_count() < all.total_test_count()) return;
    for (const rules::Entry* entry : rules::catalogue()) {
      EXPECT_TRUE(!(entry->subjects & rules::kCapture) || tripped.contains(entry->id))
          << "no fault trips " << entry->id;
    }
  }
};
const auto* const kEachRuleHasAFault = testing::AddGlobalTestEnvironment(new EachRuleHasAFault);

TEST(Judge, SoundTrafficBlamesNobodyHoweverItIsCaptured) {
  Conversation talk({});
  Traffic sent{hello_of(talk), Conversation({}).version_negotiation(kVersion1), talk.retry()};
  sent += completed(talk);
  for (std::uint8_t round = 0; round < 4; ++round) {
    sent += {talk.ping(kClient), talk.ping(kClient)};
    if (round > 0) talk.update_keys(kServer);
    sent.push_back(ack(talk, kServer, static_cast<std::uint8_t>(2 * round + 1)));
    talk.update_keys(kClient);
  }
  std::minstd_rand random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same captures each time
  for (int capture = 0; capture < 150; ++capture) {
    Traffic traffic;
    for (const Sent& one : sent) {
      for (auto copies = capture == 0 ? 1 : (random() % 8 + 6) / 7 + random() % 8 / 7; copies > 0;
           --copies)
        traffic.push_back(one);
      if (capture > 0 && traffic.size() > 2 && random() % 4 == 0)
        std::swap(traffic.back(), traffic[traffic.size() - 2 - random() % 2]);
    }
    const Followed followed = follow_traffic(traffic, talk.key_log());
    for (const Blame& breach : followed.breaches)
      ASSERT_FALSE(breach.doubt.empty()) << breach.note << "\n" << followed.description();
  }
}

TEST(Judge, WrongFramesBlameTheirSenderAndAReceiverThatGoesOn) {
  const std::string id = "08" + std::string(16 + 32, '1');
  for (const std::string& frames :
       std::vector<std::string>{"1e", "0701aa", "12d000000000000001", "16d000000000000001",
                                "180102" + id, "18010000" + std::string(32, '1'), "0201000002",
                                "0a0301aa", "050200", "0e00ffffffffffffffff01aa", "3101aa", "21",
                                "0a0020aa", "0600051800000100", "0600050d00000100"}) {
    Conversation talk({});
    Traffic traffic = talk.handshake();
    traffic.push_back(talk.send(kClient, kShort, hex(frames)));
    const bool is_tls = frames.starts_with("06");
    const std::string sent = is_tls ? "client stack.tls-sent" : "client stack.frames-sent";
    EXPECT_EQ(blamed(traffic, talk), sent) << frames;
    EXPECT_THAT(follow_traffic(traffic, talk.key_log()).description(),
                HasSubstr("the receiver must close with"));
    traffic.push_back(ack(talk, kServer, 0));
    const std::string taken = sent + (is_tls ? ", server stack.invalid-tls-closes"
                                             : ", server stack.invalid-frame-closes");
    EXPECT_EQ(blamed(traffic, talk), taken) << frames;
    traffic.push_back(close(talk, kServer, 0x0a));
    EXPECT_EQ(blamed(traffic, talk), taken + "?") << frames;
  }
}

TEST(Judge, AReceiverThatClosesIsInnocent) {
  Conversation talk({});
  Traffic traffic = talk.handshake();
  traffic += {talk.send(kServer, kShort, hex("0700")), talk.ping(kServer),
              talk.send(kClient, kShort, hex("0201000000"))};
  Conversation other = talk;
  Conversation third = talk;
  Traffic wrong_code = traffic;
  Traffic generic_code = traffic;
  generic_code.push_back(close(third, kClient, 0x01));
  traffic.push_back(close(talk, kClient, 0x07));
  wrong_code.push_back(close(other, kClient, 0x03));
  EXPECT_EQ(blamed(traffic, talk), "server stack.frames-sent");
  EXPECT_EQ(blamed(wrong_code, talk), "client stack.close-code?, server stack.frames-sent");
  EXPECT_EQ(blamed(generic_code, talk),
            "client stack.close-code-specific?, server stack.frames-sent");
}

TEST(Judge, AnExtensionMayBringFrames) {
  Conversation talk = with_parameter(kServer, 0x7777, "");
  Traffic traffic = talk.handshake();
  traffic.push_back(talk.send(kClient, kShort, hex("21")));
  EXPECT_EQ(blamed(traffic, talk), "");
}

TEST(Judge, Headers) {
  const auto with = [](Conversation talk, const Conversation::Edit& edit) {
    Traffic traffic = talk.handshake();
    for (int count = 0; count < 6; ++count)
      traffic.push_back(
          talk.send(kServer, kShort, Buffer(static_cast<std::size_t>(4 + count), 1), edit));
    traffic.push_back(ack(talk, kClient, 5));
    return blamed(traffic, talk);
  };
  const auto clear_fixed_bit = [](auto& header, auto&, auto&) { header.fixed_bit = false; };
  const auto set_reserved_bit = [](auto& header, auto&, auto&) { header.reserved_bits = 1; };
  EXPECT_EQ(with(Conversation({}), clear_fixed_bit), "server stack.sent-well-formed");
  EXPECT_EQ(with(with_parameter(kClient, judges::kGreaseQuicBitParameter, ""), clear_fixed_bit),
            "");
  EXPECT_EQ(with(Conversation({}), set_reserved_bit),
            "client stack.invalid-packet-closes, server stack.sent-well-formed");
  EXPECT_EQ(with(Conversation({}), [](auto& header, auto&, auto&) { header.number = {3}; }),
            "server stack.packet-number-reused");
}

TEST(Judge, AShortFirstId) {
  Conversation talk({});
  const Buffer id(7, 1);
  const Sent hello = hello_of(talk, kClient, [&](auto& header, auto&, auto& keys) {
    header.dcid = {id};
    keys = crypto::initial_keys(*header.spec, header.dcid, kClient);
  });
  EXPECT_EQ(blamed({hello}, talk), "client stack.first-id-size");
}

TEST(Judge, CryptoData) {
  const auto with = [](PacketType level, const std::vector<std::string>& payloads) {
    Conversation talk({});
    Traffic traffic = talk.handshake();
    for (const std::string& frames : payloads)
      traffic.push_back(talk.send(kClient, level, hex(frames)));
    traffic.push_back(ack(talk, kServer, level == kShort ? 0 : 2, level));
    return blamed(traffic, talk);
  };
  EXPECT_EQ(with(kHandshake, {"0600021400", "0600021401"}),
            "client stack.crypto-repeated-unchanged");
  EXPECT_EQ(with(kShort, {"06000401000000"}),
            "client stack.crypto-level-kept, server stack.invalid-tls-closes");
}

TEST(Judge, SourceIds) {
  const Buffer other = hex("0102030405060708");
  const auto change = [&](auto& header, auto&, auto&) { header.scid = {other}; };
  for (const Role sender : {kClient, kServer}) {
    Conversation talk({});
    Traffic traffic = talk.handshake();
    traffic.push_back(talk.send(sender, kHandshake, hex("01"), change));
    EXPECT_EQ(blamed(traffic, talk), text(sender, " stack.source-id-kept"));
    // Only a client must discard it.
    traffic.push_back(ack(talk, peer_of(sender), 1, kHandshake));
    EXPECT_EQ(blamed(traffic, talk),
              sender == kClient ? "client stack.source-id-kept"
                                : "client stack.source-id-checked, server stack.source-id-kept");
  }
  // Another's ServerHello, which the client did not take, is not the server's.
  Conversation talk({});
  Conversation forger = talk;
  Traffic traffic = talk.handshake();
  traffic.insert(traffic.begin() + 1, hello_of(forger, kServer, change));
  for (const Blame& breach : follow_traffic(traffic, talk.key_log()).breaches)
    EXPECT_FALSE(breach.doubt.empty()) << breach.note;
}

TEST(Judge, AFaultInAnInitialIsCertainOnlyWithTheHello) {
  const auto unpad = [](auto&, Buffer& payload, auto&) { payload.resize(300); };
  Conversation talk({});
  Traffic traffic{hello_of(talk, kClient, unpad), hello_of(talk, kServer),
                  ack(talk, kServer, 0, kLongInitial)};
  EXPECT_EQ(blamed(traffic, talk),
            "client stack.initial-padding, server stack.invalid-initial-dropped?");
  traffic.push_back(talk.send(kClient, kHandshake, hex("01")));
  EXPECT_EQ(blamed(traffic, talk),
            "client stack.initial-padding, server stack.invalid-initial-dropped");

  Conversation late({});
  const Traffic start{hello_of(late), hello_of(late, kServer)};
  const Sent small = late.send(kClient, kLongInitial, hex("01"), unpad);
  EXPECT_EQ(blamed({start[0], start[1], small}, late), "client stack.initial-padding?");
  EXPECT_EQ(blamed({start[0], start[1], joined({small, late.send(kClient, kHandshake, hex("01"))})},
                   late),
            "client stack.initial-padding");
}

TEST(Judge, KeyUpdates) {
  Conversation talk({});
  Traffic start = talk.handshake();
  start += {talk.ping(kClient), ack(talk, kServer, 0)};
  Conversation old_keys = talk;
  talk.update_keys(kClient);
  start.push_back(talk.ping(kClient));
  const auto then = [&](const std::function<Traffic(Conversation&)>& more) {
    Conversation copy = talk;
    Traffic traffic = start;
    return blamed(traffic += more(copy), talk);
  };
  old_keys.skip_numbers(kClient, kShort, 1);
  EXPECT_EQ(then([&](Conversation&) { return Traffic{old_keys.ping(kClient)}; }),
            "client stack.key-update-sent-in-order");
  EXPECT_EQ(then([](Conversation& copy) { return Traffic{ack(copy, kServer, 1)}; }),
            "server stack.key-update-followed");
  const auto acknowledge_old_keys = [&](Conversation& copy) {
    old_keys.skip_numbers(kClient, kShort, 1);
    copy.update_keys(kServer);
    return Traffic{old_keys.ping(kClient), ack(copy, kServer, 4)};
  };
  EXPECT_EQ(then(acknowledge_old_keys),
            "client stack.key-update-sent-in-order, server stack.key-update-order?");
  const auto update_after_peer = [](Conversation& copy) {
    copy.update_keys(kServer);
    Traffic traffic{copy.ping(kServer)};
    for (const Role role : {kClient, kServer}) copy.update_keys(role);
    return traffic += {copy.ping(kClient), ack(copy, kServer, 2)};
  };
  EXPECT_EQ(then(update_after_peer), "client stack.key-update-waits-after-peer");
  for (const bool has_gap : {false, true}) {
    const auto update_again = [&](Conversation& copy) {
      for (const Role role : {kClient, kServer, kServer}) copy.update_keys(role);
      copy.skip_numbers(kServer, kShort, has_gap ? 1 : 0);
      return Traffic{copy.ping(kClient), ack(copy, kServer, 2)};
    };
    EXPECT_EQ(then(update_again),
              has_gap ? "client stack.key-update-waits?" : "client stack.key-update-waits");
  }
}

TEST(Judge, NamesTheMistakeInKeysThatFits) {
  const VersionSpec& v1 = *find_version(kVersion1);
  const VersionSpec& v2 = *find_version(kVersion2);
  const crypto::Suite suite = crypto::Suite::aes_128_gcm;
  const Conversation sound({.spec = &v2});
  const auto secret = crypto::Secret::from(sound.secret(kServer, kShort)).value();
  const auto report = [&](bool updates, const VersionSpec& labels, const crypto::Secret& from,
                          bool with_header_key) {
    Conversation talk = sound;
    Traffic traffic = talk.handshake();
    if (updates) traffic.push_back(talk.ping(kServer));
    if (updates) talk.update_keys(kServer);
    for (int count = 0; count < 3; ++count) {
      traffic.push_back(
          talk.send(kServer, kShort, hex("01"), [&](auto&, auto&, crypto::KeyMaterial& keys) {
            const crypto::Secret right = keys.header_key;
            keys = crypto::derive_keys(labels, suite, from);
            if (!with_header_key) keys.header_key = right;
          }));
    }
    return blamed(traffic, talk) + ": " +
           follow_traffic(traffic, talk.key_log()).breaches.at(0).note;
  };
  const auto fits = [](const char* rule, const char* words) {
    return text("server stack.", rule, ": the server's 1-RTT packet opens only with ", words);
  };
  const auto next = crypto::next_secret(v2, suite, secret);
  EXPECT_EQ(report(false, v1, secret, true), fits("traffic-keys", "the labels of v1"));
  EXPECT_EQ(report(false, v1, secret, false), fits("traffic-keys", "the key and iv labels of v1"));
  EXPECT_EQ(report(true, v2, crypto::next_secret(v1, suite, secret), false),
            fits("key-update-keys", "the key update label of v1 (\"quic ku\")"));
  EXPECT_EQ(report(true, v2, next, true), fits("key-update-keys", "a new header protection key"));
  EXPECT_EQ(report(true, v2, secret, false),
            fits("key-update-keys", "the keys from before the key update"));
  // HKDF-Expand-Label of that secret, by Python's hmac module.
  EXPECT_EQ(report(true, v2,
                   crypto::Secret::from(
                       hex("e497151ffc2f1e24e004a854e4655cd13dedd6755003d6b84220ad3e38bd9f21"))
                       .value(),
                   false),
            fits("key-update-keys", "the key update label of TLS (\"traffic upd\")"));
  EXPECT_THAT(report(true, v2, crypto::next_secret(v1, suite, next), false),
              testing::StartsWith("server stack.traffic-keys?: three"));

  VersionSpec salted = v2;
  salted.initial_salt = v1.initial_salt;
  Conversation talk({.spec = &salted});
  const Traffic first{hello_of(talk)};
  EXPECT_EQ(blamed(first, talk), "client stack.initial-keys");
  EXPECT_THAT(follow_traffic(first).description(), HasSubstr("opens only with the salt of v1"));
}

}  // namespace
}  // namespace quicvet::capture
