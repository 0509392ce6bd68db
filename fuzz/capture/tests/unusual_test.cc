// Ordinary traffic that is easy to misread.
#include <gmock/gmock.h>

#include "fuzz/capture/files/versions.h"
#include "fuzz/capture/tests/traffic.h"

namespace quicvet::capture {
namespace {

using testing::EndsWith;
using testing::HasSubstr;
using testing::Not;

constexpr PacketType kInitial = PacketType::initial;
constexpr PacketType kOneRtt = PacketType::one_rtt;

TEST(Versions, EachDraftAndAliasOpensWithTheSaltOfItsText) {
  const std::string salt_23 = "c3eef712c72ebb5a11a7d2432bb46365bef9f502";
  const std::string salt_29 = "afbfec289993d24c9e9786f19c6111e04390a899";
  const std::string salt_33 = "38762cf7f55934b34d179ae6a4c80cadccbb7f0a";
  std::map<std::uint32_t, std::string> salts{
      {0xfaceb002, salt_23}, {0xfaceb00e, salt_23}, {0xfaceb003, salt_33}, {0xabcd0000, salt_29}};
  for (std::uint32_t draft = 23; draft <= 34; ++draft)
    salts[0xff000000 + draft] = draft < 29 ? salt_23 : draft < 33 ? salt_29 : salt_33;
  for (const auto& [number, salt] : salts) {
    VersionSpec spec = *find_version(kDraft29);
    spec.number = {number};
    std::ranges::copy(hex(salt), spec.initial_salt.begin());
    Conversation talk({.spec = &spec});
    Traffic traffic = talk.handshake();
    traffic.push_back(talk.ping(kServer));
    const Followed followed = follow_traffic(traffic, talk.key_log());
    EXPECT_EQ(outline(followed), "1c:0 1s:0 1s:0 1c:0 1s:0") << std::hex << number;
    EXPECT_THAT(followed.description(), Not(HasSubstr("note")));
  }
}

TEST(Versions, TheRetryOfDraft27Verifies) {
  // draft-ietf-quic-tls-27 appendix A.4.
  const Buffer retry =
      hex("ffff00001b0008f067a5502a4262b5746f6b656ea523cb5ba524695f6569f293a1359d8e");
  EXPECT_THAT(follow_all(retry, {}, {.original_dcid = hex("8394c8f03e515708")}).description(),
              HasSubstr("integrity tag valid"));
}

TEST(Batch, SplitsAtAnySizeWithAnyId) {
  for (const std::size_t id_size : {0U, 1U, 3U, 8U}) {
    for (const std::size_t size : {40U, 700U, 1300U, 4000U}) {
      Conversation talk({.client_id_size = id_size});
      Traffic traffic = talk.handshake();
      for (int batch = 0; batch < 2; ++batch) {
        traffic.push_back(joined({talk.send(kServer, kOneRtt, Buffer(size)),
                                  talk.send(kServer, kOneRtt, Buffer(size)), talk.ping(kServer)}));
      }
      EXPECT_THAT(outline(traffic, talk.key_log()), EndsWith("1c:0 1s:0 1s:1 1s:2 1s:3 1s:4 1s:5"))
          << id_size << " " << size;
      if (id_size == 8) {
        EXPECT_EQ(follow_traffic(traffic).totals->packets, 10U) << size;
      }
    }
  }
}

TEST(Batch, LongAndShortHeadersMix) {
  for (const std::size_t id_size : {0U, 8U}) {
    Conversation talk({.client_id_size = id_size});
    const Traffic handshake = talk.handshake();
    const Sent flight =
        joined({handshake[1], handshake[2], talk.send(kServer, kOneRtt, Buffer(300)),
                talk.send(kServer, PacketType::handshake, Buffer(900)),
                talk.send(kServer, kOneRtt, Buffer(200)), talk.ping(kServer)});
    EXPECT_EQ(outline({handshake[0], flight}, talk.key_log()), "1c:0 1s:0 1s:0 1s:0 1s:1 1s:1 1s:2")
        << id_size;
  }
}

TEST(Batch, AFirstFlightKeepsItsHelloWhateverFillsItsDatagrams) {
  for (const char* filler : {"00", "0000000000000000", "c813",
                             "41ab37e2c0ffee0102030405060708090a0b0c0d0e0f10111213141516171819"}) {
    Conversation talk({});
    const Sent first = talk.send(kClient, kInitial, hex("01"));
    const Sent fill{first.path, hex(filler)};
    const Followed followed = follow_traffic({joined({first, fill, hello_of(talk), fill})});
    EXPECT_EQ(outline(followed), "1c:0 1c:1") << filler;
    EXPECT_THAT(followed.description(), HasSubstr("ClientHello complete"));
  }
}

// Each forgery is put at each place of a handshake but the first, with a far packet number.
TEST(Ignored, ForgedInitialsNeverKeepTheRealPacketsFromOpening) {
  const Buffer other_id = hex("7172737475767778");
  const Buffer token = hex("ab");
  const auto forge = [&](Role sender, const Conversation::Form& form,
                         const Conversation::Edit& edit) {
    Conversation forger(form);
    forger.skip_numbers(sender, kInitial, 1 << 20);
    const Buffer hello = Conversation({.serial = 9, .spec = form.spec, .suite = form.suite})
                             .hello_frame(sender, kInitial);
    return forger.send(sender, kInitial, hello, [&](auto& header, auto& payload, auto& keys) {
      header.number_size = 4;
      edit(header, payload, keys);
    });
  };
  const Conversation::Form chacha{.suite = crypto::Suite::chacha20_poly1305};
  const std::vector<Sent> forgeries{
      forge(kServer, chacha, [&](auto& header, auto&, auto&) { header.scid = {other_id}; }),
      forge(kServer, chacha, [&](auto& header, auto&, auto&) { header.token = token; }),
      forge(kServer, {.spec = find_version(kVersion2)},
            [&](auto& header, auto&, auto&) { header.scid = {other_id}; }),
      forge(kServer, {.spec = find_version(kDraft29)}, [](auto&, auto&, auto&) {}),
      forge(kClient, {}, [](auto&, Buffer& payload, auto&) { payload.resize(200); }),
      forge(kClient, {}, [](auto&, auto&, auto&) {}),
      forge(kClient, {.spec = find_version(kVersion2)}, [](auto&, auto&, auto&) {}),
  };
  for (std::size_t kind = 0; kind < forgeries.size(); ++kind) {
    for (std::size_t place = 1; place <= 4; ++place) {
      Conversation talk({});
      Traffic traffic = talk.handshake();
      traffic += {talk.send(kClient, kInitial, hex("01")), talk.ping(kServer), talk.ping(kClient)};
      traffic.insert(traffic.begin() + static_cast<std::ptrdiff_t>(place), forgeries[kind]);
      const Followed followed = follow_traffic(traffic, talk.key_log(), {.search_budget = 0});
      EXPECT_EQ(followed.totals->opened, traffic.size()) << kind << " at " << place << "\n"
                                                         << followed.description();
      for (const Blame& breach : followed.breaches) {
        // The last kind is a connection of its own, whose client is the forger.
        EXPECT_TRUE(!breach.doubt.empty() || breach.connection != 1)
            << kind << " at " << place << ": " << breach.note;
      }
    }
  }
}

TEST(Ignored, AFloodOfRetriesDoesNotHideTheOneThatIsFollowed) {
  Conversation talk({});
  Traffic traffic{hello_of(talk)};
  for (int count = 0; count < 7; ++count) traffic.push_back(talk.retry());
  traffic += talk.handshake();
  EXPECT_THAT(outline(traffic, talk.key_log()), EndsWith("1c:1 1s:0 1s:0 1c:0"));
}

TEST(Ignored, AVersionNegotiationPacketThatWasFollowedIsNot) {
  for (const std::uint32_t first_version : {0x1a2a3a4aU, 0x77000001U, kVersion2.value}) {
    VersionSpec spec = *find_version(kVersion2);
    spec.number = {first_version};
    Conversation talk({.spec = &spec});
    Traffic traffic{hello_of(talk), talk.version_negotiation(kVersion1)};
    talk.switch_version(*find_version(kVersion1));
    traffic += talk.handshake();
    EXPECT_THAT(outline(traffic, talk.key_log()),
                EndsWith("1s:version_negotiation 2c:1 2s:0 2s:0 2c:0"));
    EXPECT_THAT(follow_traffic(traffic, talk.key_log()).description(), Not(HasSubstr("note")));
    std::swap(traffic[1], traffic[2]);
    if (first_version == 0x77000001U) continue;  // Only its answer shows that it is QUIC.
    EXPECT_THAT(follow_traffic(traffic, talk.key_log()).description(), Not(HasSubstr("note")));
  }
}

TEST(OtherProtocols, AreNotQuicEvenBesideEmptyIds) {
  Conversation talk({.client_id_size = 0, .server_id_size = 0});
  Traffic traffic = talk.handshake();
  const std::vector<const char*> starts{"000100002112a442", "16fefd0000000000", "17fefd0001000000",
                                        "4000001c00000000", "80601b5801000000", "8000000000000000",
                                        "806a1a2a3a000000", "81c8000c00000000"};
  for (const char* start : starts) {
    for (const Path& path : {traffic[0].path, traffic[1].path})
      traffic.push_back({path, hex(start + std::string(48, '1'))});
  }
  EXPECT_EQ(outline(traffic, talk.key_log()), "1c:0 1s:0 1s:0 1c:0");
}

TEST(Extensions, SconeMayStandBeforeAnyPacket) {
  Conversation talk({});
  Traffic traffic = talk.handshake();
  const auto behind = [](const char* start, const Sent& sent) {
    return joined({{sent.path, hex(text(start, "08", sent.dcid, "00"))}, sent});
  };
  traffic[2] = behind("ff6f7dc0fd", traffic[2]);
  traffic.push_back(behind("c1ef7dc0fd", talk.ping(kClient)));
  EXPECT_EQ(outline(traffic, talk.key_log()), "1c:0 1s:0 1s:scone 1s:0 1c:0 1c:scone 1c:0");
}

TEST(Extensions, AResetIsKnownByTheTokenOfItsSender) {
  const std::string token = "000102030405060708090a0b0c0d0e0f";
  const std::map<std::uint64_t, std::string> sources{{0x02, token},
                                                     {0x0d, std::string(48, '0') + "01aa" + token}};
  for (const auto& source : sources) {
    Conversation talk({.edit_parameters = [&](Role sender, auto& parameters) {
      if (sender == kServer) parameters[source.first] = hex(source.second);
    }});
    Traffic traffic = talk.handshake();
    traffic += {{traffic[1].path, hex("4bdeadbeef" + token)},
                {traffic[1].path, hex("cbdeadbeef77" + token)},
                {traffic[0].path, hex("4b" + std::string(40, '7') + token)}};
    EXPECT_THAT(outline(traffic, talk.key_log()),
                EndsWith("1s:stateless_reset 1s:stateless_reset 1c:wrong_tag"));
  }
}

TEST(Names, StayText) {
  Conversation talk({});
  const Buffer extensions =
      hex("000000090007000004610a1b2c"
          "0010000800060268330268ff");
  const Buffer random(32);
  const Buffer hello = wire::encode(wire::ClientHello{.random = random,
                                                      .cipher_suites = hex("1301"),
                                                      .compression_methods = hex("00"),
                                                      .extensions = extensions})
                           .value();
  const Sent sent =
      talk.send(kClient, kInitial, hex(text("060040", hex_number(hello.size()).substr(2), hello)));
  EXPECT_THAT(follow_traffic({sent}).description(),
              HasSubstr("server name: a\\x0a\\x1b\\x2c\n    ALPN: h3, h\\xff\n"));
}

}  // namespace
}  // namespace quicvet::capture
