#include <gmock/gmock.h>

#include <algorithm>

#include "fuzz/capture/tests/traffic.h"
#include "fuzz/support/as_text.h"
#include "lib/crypto/provider.h"

namespace quicvet::capture {
namespace {

using testing::HasSubstr;
using testing::Not;

TEST(Follow, SaysWhyAPacketStaysClosed) {
  Conversation talk({});
  Traffic traffic = talk.handshake();
  traffic += {talk.ping(kClient), talk.ping(kClient)};
  traffic[4].datagram.back() ^= 1;
  EXPECT_EQ(outline(traffic, talk.key_log()), "1c:0 1s:0 1s:0 1c:0 1c:wrong_tag 1c:1");
  EXPECT_EQ(outline(traffic), "1c:0 1s:0 1s:no_key 1c:no_key 1c:no_key 1c:no_key");

  const Followed cut = follow_all(capture_of(traffic, {.snap_length = 70}));
  EXPECT_THAT(outline(cut), testing::MatchesRegex("(1n:cut_by_snap_length ?){6}"));
  EXPECT_THAT(cut.description(), HasSubstr("warning: the snap length cut 6 of 6"));

  traffic[0].datagram.back() ^= 1;
  EXPECT_EQ(outline({traffic[0]}), "1n:wrong_tag");
  traffic[0].datagram.resize(600);
  EXPECT_EQ(outline(follow_all(traffic[0].datagram)), "1n:malformed");
}

TEST(Follow, AnyOrderOfTheHandshakeOpens) {
  Conversation talk({.spec = find_version(kVersion2)});
  Traffic sent = talk.handshake();
  sent.push_back(talk.ping(kServer));
  std::array<std::size_t, 5> order{0, 1, 2, 3, 4};
  do {
    Traffic traffic;
    for (const std::size_t index : order) traffic.push_back(sent[index]);
    const Followed followed = follow_traffic(traffic, talk.key_log(), {.search_budget = 0});
    ASSERT_EQ(followed.totals->opened, 5U) << followed.description();
    ASSERT_EQ(followed.totals->connections, 1U);
  } while (std::next_permutation(order.begin(), order.end()));
}

TEST(Follow, ACaptureThatStartsMidwayOpensWithTheKeyLog) {
  Conversation talk({.spec = find_version(kVersion2),
                     .suite = crypto::Suite::chacha20_poly1305,
                     .client_id_size = 0});
  Traffic traffic = talk.handshake();
  traffic += {talk.ping(kServer), talk.ping(kClient), talk.ping(kServer)};
  const std::string key_log = Conversation({.serial = 2}).key_log() + talk.key_log();
  const Traffic from_handshake(traffic.begin() + 2, traffic.end());
  const Traffic from_one_rtt(traffic.begin() + 4, traffic.end());
  EXPECT_EQ(outline(from_handshake, key_log), "1s:0 1c:0 1s:0 1c:0 1s:1");
  EXPECT_EQ(outline(from_one_rtt, key_log), "1s:0 1c:0 1s:1");
  EXPECT_EQ(outline(from_handshake), "1n:no_key 1n:no_key 1n:no_key 1n:no_key 1n:no_key");
  EXPECT_EQ(follow_traffic(from_one_rtt).totals->other_datagrams, 3U);
  EXPECT_THAT(follow_traffic(from_one_rtt, key_log, {.search_budget = 9}).description(),
              HasSubstr("key log is too large"));
}

TEST(Follow, AServersInitialNeedsTheFirstDcid) {
  Conversation talk({});
  const Sent alone = talk.send(kServer, PacketType::initial, Buffer(1200));
  EXPECT_EQ(outline({alone}), "1n:no_key");
  EXPECT_EQ(outline({alone}, "", {.original_dcid = talk.original_dcid()}), "1s:0");
}

TEST(Follow, OneDirectionShowsItsIds) {
  Conversation talk({});
  const Traffic handshake = talk.handshake();
  const Sent ping = talk.ping(kClient);
  const Followed followed = follow_traffic({handshake[0], handshake[3], ping});
  EXPECT_EQ(followed.datagrams.at(2).packets.at(0).dcid, ping.dcid);
}

TEST(Follow, JumpsOverWhatTheCaptureLacks) {
  Conversation talk({});
  Traffic traffic = talk.handshake();
  traffic.push_back(talk.ping(kClient));
  talk.skip_numbers(kClient, PacketType::one_rtt, 2000);
  for (int i = 0; i < 4; ++i) talk.update_keys(kClient);
  traffic += {talk.ping(kClient), talk.ping(kClient)};
  talk.skip_numbers(kClient, PacketType::one_rtt, 98000);
  traffic.push_back(
      talk.send(kServer, PacketType::one_rtt, *from_hex("02800186a2000000")));  // ACK of 100002
  traffic.push_back(talk.ping(kClient));
  const Followed followed = follow_traffic(traffic, talk.key_log());
  EXPECT_EQ(outline(followed), "1c:0 1s:0 1s:0 1c:0 1c:0 1c:2001 1c:2002 1s:0 1c:100003");
  EXPECT_EQ(followed.datagrams.back().packets[0].key_generation, 4U);
}

TEST(Follow, CrossesAGapWithNoServerHelloToNameTheSuite) {
  for (const crypto::Suite suite : crypto::kSuites) {
    if (!crypto::is_available(suite)) continue;
    Conversation talk({.suite = suite});
    Traffic traffic = talk.handshake();
    traffic.erase(traffic.begin() + 1);
    talk.skip_numbers(kClient, PacketType::one_rtt, 372);
    for (int i = 0; i < 2; ++i) talk.update_keys(kClient);
    traffic.push_back(talk.ping(kClient));
    EXPECT_EQ(outline(traffic, talk.key_log()), "1c:0 1s:0 1c:0 1c:372");
  }
}

TEST(Follow, ConnectionsShareAPathWithoutIds) {
  Conversation one({.serial = 1, .client_id_size = 0, .server_id_size = 0});
  Conversation two({.serial = 2, .client_id_size = 0, .server_id_size = 0});
  Traffic traffic = one.handshake();
  traffic += two.handshake();
  traffic += {one.ping(kServer), two.ping(kServer), one.ping(kClient)};
  EXPECT_EQ(outline(traffic, one.key_log() + two.key_log()),
            "1c:0 1s:0 1s:0 1c:0 2c:0 2s:0 2s:0 2c:0 1s:0 2s:0 1c:0");
}

TEST(Follow, ManyConnectionsShareAPathAndTheSilentOneIsForgotten) {
  std::vector<Conversation> talks;
  Traffic traffic;
  std::string key_log;
  for (std::uint32_t serial = 1; serial <= 20; ++serial) {
    talks.emplace_back(Conversation::Form{.serial = serial});
    traffic += talks.back().handshake();
    traffic.push_back(talks.front().ping(kClient));
    key_log += talks.back().key_log();
  }
  traffic.push_back(talks[1].ping(kServer));
  EXPECT_THAT(outline(traffic, key_log), testing::EndsWith("20c:0 1c:19 2s:0"));
  const Followed capped =
      follow_traffic(traffic, key_log, {.max_connections = 4, .search_budget = 0});
  EXPECT_EQ(capped.totals->opened, traffic.size() - 1);
  EXPECT_THAT(capped.description(), HasSubstr("only the 4 most recently active of 20"));
}

TEST(Follow, NumbersCarryOnOverARetrySeenOrNot) {
  Conversation talk({});
  talk.skip_numbers(kClient, PacketType::initial, 255);
  const Sent first = hello_of(talk);
  const Sent retry = talk.retry();
  const Traffic rest = talk.handshake();
  const Followed followed = follow_traffic({first, retry, rest[0], first, rest[1]});
  EXPECT_EQ(outline(followed), "1c:255 1s:retry 1c:256 1c:255 1s:0");
  EXPECT_EQ(followed.datagrams[1].packets[0].retry_tag_is_valid, true);
  EXPECT_TRUE(followed.datagrams[2].packets[0].hellos.empty());
  EXPECT_EQ(outline({first, rest[0], rest[1]}), "1c:255 1c:256 1s:0");
  EXPECT_EQ(outline({first, retry, rest[1]}), "1c:255 1s:retry 1s:0");
}

TEST(Follow, ForgedPacketsThatTheClientIgnoredChangeNothing) {
  Conversation talk({});
  Traffic traffic = talk.handshake();
  Sent bad_retry = Conversation({}).retry();
  bad_retry.datagram.back() ^= 1;
  traffic.insert(traffic.begin() + 1,
                 {bad_retry, Conversation({}).retry(), talk.version_negotiation(kVersion2)});
  const Followed followed = follow_traffic(traffic, talk.key_log());
  EXPECT_EQ(outline(followed), "1c:0 1s:retry 1s:retry 1s:version_negotiation 1s:0 1s:0 1c:0");
  EXPECT_THAT(followed.description(), HasSubstr("a client ignores it: a Retry with a wrong tag"));
}

TEST(Follow, AnAttemptAfterVersionNegotiationMayKeepItsIds) {
  Conversation talk({});
  talk.skip_numbers(kClient, PacketType::initial, 255);
  Traffic traffic{hello_of(talk), talk.version_negotiation(kVersion2)};
  talk.switch_version(*find_version(kVersion2));
  traffic += talk.handshake();
  const Followed followed = follow_traffic(traffic, talk.key_log());
  EXPECT_EQ(outline(followed), "1c:255 1s:version_negotiation 2c:256 2s:0 2s:0 2c:0");
  EXPECT_EQ(followed.datagrams[2].packets[0].hellos.at(0).version_information.at(0).chosen,
            kVersion2);
}

TEST(Follow, AStrangeVersionIsQuicIfItIsAnswered) {
  Conversation talk({});
  Sent strange = hello_of(talk);
  strange.datagram[1] = 0x77;
  EXPECT_EQ(outline({strange}), "");
  EXPECT_EQ(outline({strange, talk.version_negotiation(kVersion1)}),
            "1c:unknown_version 1s:version_negotiation");
}

TEST(Follow, SplitsOffloadedSegments) {
  Conversation talk({.client_id_size = 3});
  Traffic traffic = talk.handshake();
  Sent& batch = traffic.emplace_back(talk.send(kServer, PacketType::one_rtt, Buffer(1300)));
  for (const std::size_t size : {1300U, 1300U, 40U}) {
    const Buffer segment = talk.send(kServer, PacketType::one_rtt, Buffer(size)).datagram;
    batch.datagram.insert(batch.datagram.end(), segment.begin(), segment.end());
  }
  EXPECT_THAT(outline(traffic, talk.key_log()), testing::EndsWith("1c:0 1s:0 1s:1 1s:2 1s:3"));
}

TEST(Follow, BytesAfterTheLastPacketAreNoPacket) {
  for (const char* start : {"00", "41", "c0000000010000", "ff"}) {
    Conversation talk({});
    Sent sent = hello_of(talk);
    const Buffer trailer = *from_hex(start + std::string(60, '0'));
    sent.datagram.insert(sent.datagram.end(), trailer.begin(), trailer.end());
    const Followed followed = follow_traffic({sent});
    EXPECT_EQ(outline(followed), "1c:0") << start;
    EXPECT_EQ(followed.datagrams[0].trailer().size(), trailer.size());
  }
}

TEST(Follow, OtherProtocolsOnThePathArePassedOver) {
  Conversation talk({});
  Traffic traffic = talk.handshake();
  for (const char* start : {"000100002112a442", "80601234567800ab"}) {  // STUN and RTP
    traffic.push_back({traffic[0].path, *from_hex(start + std::string(600, '1'))});
  }
  EXPECT_EQ(follow_traffic(traffic).totals->other_datagrams, 2U);
}

TEST(Follow, EmbeddedSecretsMayComeALittleLate) {
  Conversation talk({});
  PcapWriter writer({.container = PcapForm::Container::pcapng});
  for (const Sent& sent : talk.handshake()) writer.add(sent.path, sent.datagram);
  writer.add_secrets(talk.key_log());
  const Followed followed = follow_all(writer.take());
  EXPECT_EQ(outline(followed), "1c:0 1s:0 1s:0 1c:0");
  EXPECT_THAT(followed.description(), Not(HasSubstr(talk.key_log().substr(100, 32))));
}

TEST(Follow, APacketThatOpensLateOpensThoseThatWaitOnIt) {
  Conversation talk({.client_id_size = 0});
  const Traffic handshake = talk.handshake();
  talk.move_client_to(40000);
  const Traffic traffic{handshake[1], handshake[0], talk.ping(kServer), talk.ping(kClient)};
  EXPECT_EQ(outline(traffic, talk.key_log(), {.search_budget = 0}), "1s:0 1c:0 1s:0 1c:0");
}

TEST(Follow, APacketThatWaitsOpensBeforeItsSenderIsOutOfReach) {
  for (const bool updates_keys : {true, false}) {
    Conversation talk({.client_id_size = 0});
    Traffic traffic = talk.handshake();
    talk.move_client_to(40000);
    traffic += {talk.ping(kServer), talk.ping(kClient)};
    for (int i = 0; i < 40; ++i) {
      if (updates_keys) talk.update_keys(kServer);
      if (!updates_keys) talk.skip_numbers(kServer, PacketType::one_rtt, 120);
      traffic.push_back(talk.ping(kServer));
    }
    const std::string seen = outline(traffic, talk.key_log(), {.search_budget = 0});
    EXPECT_TRUE(seen.starts_with("1c:0 1s:0 1s:0 1c:0 1s:0 1c:0 ")) << seen;
  }
}

TEST(Follow, EveryStoryOpens) {
  for (unsigned form = 0; form < 256; form += 5) {
    const auto byte = static_cast<std::uint8_t>(form);
    const Buffer script{byte, static_cast<std::uint8_t>(0xe0 | (form & 0x1b)),
                        1,    0x81,
                        2,    0x82,
                        5,    3,
                        0x7c, 0xfc,
                        1,    5,
                        0x81, 3,
                        0x80, byte,
                        1};
    const rules::Verdict verdict = genuine_packets_open(script);
    ASSERT_TRUE(verdict) << verdict.report();
  }
}

}  // namespace
}  // namespace quicvet::capture
