// Each test plays one fault, and names every rule that it breaks and who is blamed. A "?" marks a
// breach that is not certain.
#include <gmock/gmock.h>

#include <random>
#include <set>

#include "fuzz/capture/tests/traffic.h"
#include "lib/crypto/retry.h"
#include "lib/wire/frames.h"

namespace quicvet::capture {
namespace {

using testing::HasSubstr;
using Parameters = std::map<std::uint64_t, Buffer>;

constexpr PacketType kLongInitial = PacketType::initial;
constexpr PacketType kHandshake = PacketType::handshake;
constexpr PacketType kShort = PacketType::one_rtt;

std::string blamed(const Traffic& traffic, const Conversation& talk) {
  std::set<std::string> all;
  const Followed followed = follow_traffic(traffic, talk.key_log());
  for (const Breach& breach : followed.breaches) {
    EXPECT_NE(breach.verdict.rule().entry.subjects & rules::kCapture, 0U)
        << breach.verdict.rule().id;
    all.insert(text(breach.end, " ", breach.verdict.rule().id, breach.doubt.empty() ? "" : "?"));
    EXPECT_THAT(followed.description(), HasSubstr("note: " + breach.note));
  }
  std::string words;
  for (const std::string& one : all) words += (words.empty() ? "" : ", ") + one;
  return words;
}

// Acknowledges 0 to `largest`, which is below 64.
Sent ack(Conversation& talk, Role sender, std::uint8_t largest, PacketType type = kShort) {
  return talk.send(sender, type, Buffer{2, largest, 0, 0, largest});
}

Sent close(Conversation& talk, Role sender, std::uint8_t code, PacketType type = kShort) {
  return talk.send(sender, type, Buffer{0x1c, code, 0, 0});
}

// With the client's Finished.
Traffic completed(Conversation& talk) {
  Traffic traffic = talk.handshake();
  traffic.push_back(talk.send(kClient, kHandshake, hex("06000514000001aa")));
  return traffic;
}

Conversation with_parameter(Role role, std::uint64_t id, const std::optional<std::string>& value) {
  return Conversation({.edit_parameters = [=](Role sender, Parameters& parameters) {
    if (sender == role && value) parameters[id] = hex(*value);
    if (sender == role && !value) parameters.erase(id);
  }});
}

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
    for (const Breach& breach : followed.breaches)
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
  Traffic wrong_code = traffic;
  traffic.push_back(close(talk, kClient, 0x07));
  wrong_code.push_back(close(other, kClient, 0x03));
  EXPECT_EQ(blamed(traffic, talk), "server stack.frames-sent");
  EXPECT_EQ(blamed(wrong_code, talk), "client stack.close-code?, server stack.frames-sent");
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
  EXPECT_EQ(with(with_parameter(kClient, kGreaseQuicBitParameter, ""), clear_fixed_bit), "");
  EXPECT_EQ(with(Conversation({}), set_reserved_bit),
            "client stack.invalid-packet-closes, server stack.sent-well-formed");
  EXPECT_EQ(with(Conversation({}), [](auto& header, auto&, auto&) { header.number = {3}; }),
            "server stack.packet-number-reused");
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

TEST(Judge, Parameters) {
  const std::vector<std::tuple<Role, std::uint64_t, std::optional<std::string>, std::string>>
      faults{
          {kClient, 0x0a, "15", "client stack.parameters-sent, server stack.parameters-invalid"},
          {kServer, 0x03, "10", "client stack.parameters-invalid, server stack.parameters-sent"},
          {kClient, 0x0f, "aa",
           "client stack.parameters-sent, server stack.connection-ids-checked"},
          {kServer, 0x0f, std::nullopt,
           "client stack.connection-ids-checked, server stack.parameters-sent"},
          {kServer, 0x00, "aa",
           "client stack.connection-ids-checked, server stack.parameters-sent"},
          {kServer, 0x10, "aa",
           "client stack.connection-ids-checked, server stack.parameters-sent"},
          {kClient, 0x11, "000001",
           "client stack.version-information-sent, server stack.version-information-malformed"},
          {kClient, 0x11, "6b3343cf6b3343cf",
           "client stack.version-information-sent, server stack.chosen-version-checked"},
          {kServer, 0x11, "6b3343cf",
           "client stack.chosen-version-checked, server stack.version-information-sent"},
          {kServer, 0x11, std::nullopt, ""},
      };
  for (const auto& [role, id, value, expected] : faults) {
    Conversation talk = with_parameter(role, id, value);
    EXPECT_EQ(blamed(completed(talk), talk), expected) << id;
  }
}

TEST(Judge, AServerWithoutVersionInformationNeedNotCheckIt) {
  Conversation talk({.edit_parameters = [](Role sender, Parameters& parameters) {
    parameters[0x11] = hex("6b3343cf6b3343cf");
    if (sender == kServer) parameters.erase(0x11);
  }});
  EXPECT_EQ(blamed(completed(talk), talk),
            "client stack.version-information-sent, server stack.chosen-version-checked?");
}

TEST(Judge, Versions) {
  Conversation talk({});
  Traffic traffic = talk.handshake();
  talk.switch_version(*find_version(kVersion2));
  traffic += {talk.send(kClient, PacketType::zero_rtt, hex("01")),
              talk.send(kClient, kHandshake, hex("01")), talk.send(kServer, kHandshake, hex("01"))};
  talk.switch_version(*find_version(kVersion1));
  traffic.push_back(ack(talk, kClient, 1, kHandshake));
  EXPECT_EQ(blamed(traffic, talk),
            "client client.packet-versions, client stack.other-version-dropped, client "
            "stack.zero-rtt-version, server "
            "server.packet-versions");

  Conversation unasked({});
  traffic = {hello_of(unasked)};
  unasked.switch_version(*find_version(kVersion2));
  traffic += {hello_of(unasked, kServer), unasked.send(kClient, kHandshake, hex("01"))};
  EXPECT_EQ(blamed(traffic, unasked), "server server.packet-versions");
}

TEST(Judge, Retry) {
  Conversation talk({});
  const Sent first = hello_of(talk);
  const Sent retry = talk.retry();
  Sent bad = retry;
  bad.datagram.back() ^= 1;
  const auto next = [&](const Conversation::Edit& edit) {
    Conversation copy = talk;
    return hello_of(copy, kClient, edit);
  };
  EXPECT_EQ(blamed({first, retry, next({})}, talk), "");
  EXPECT_EQ(blamed({first, bad}, talk), "server stack.retry-tag?");
  EXPECT_EQ(blamed({first, bad, next({})}, talk),
            "client stack.retry-invalid-ignored, server stack.retry-tag?");
  EXPECT_EQ(blamed({first, bad, next({}), retry}, talk),
            "client stack.retry-invalid-ignored?, server stack.retry-tag?");
  for (const Conversation::Edit& edit :
       std::vector<Conversation::Edit>{[](auto&header, auto&, auto&) { header.token = {}; },
                                       [](auto&header, auto&, auto&) { header.number = {0}; },
                                       [](auto&, Buffer&payload, auto&) { payload[20] ^= 1; }}) {
    EXPECT_EQ(blamed({first, retry, next(edit)}, talk), "client stack.retry-followed");
  }

  Conversation answered = talk;
  Traffic whole{first, bad};
  EXPECT_EQ(blamed(whole += answered.handshake(), talk),
            "client stack.retry-invalid-ignored, server stack.retry-tag");
  const auto written = [&](const VersionSpec& spec, const Buffer& id) {
    Sent sent{retry.path};
    const wire::Packet model = wire::parse_packet(retry.datagram).value();
    auto out = wire::Writer::appending_to(sent.datagram);
    crypto::write_retry(spec, {talk.original_dcid()}, {model.dcid, {id}, model.token}, out).value();
    return sent;
  };
  EXPECT_EQ(blamed({first, written(*find_version(kVersion2), next({}).dcid), next({})}, talk),
            "client stack.retry-invalid-ignored, server stack.retry-written?");
  const Sent to_same_id = next([&](auto& header, auto&, auto& keys) {
    header.dcid = {talk.original_dcid()};
    keys = crypto::initial_keys(*header.spec, header.dcid, kClient);
  });
  EXPECT_EQ(
      blamed({first, written(*find_version(kVersion1), talk.original_dcid()), to_same_id}, talk),
      "client stack.retry-same-id-ignored");

  Traffic twice{first, retry, hello_of(talk)};
  twice += {talk.retry(), hello_of(talk)};
  EXPECT_EQ(blamed(twice, talk), "client stack.retry-late-ignored");
}

TEST(Judge, VersionNegotiation) {
  const auto after = [](const std::function<void(Buffer&)>& spoil, Conversation talk) {
    talk.switch_version(*find_version(kVersion2));
    Traffic traffic{hello_of(talk), talk.version_negotiation(kVersion1)};
    spoil(traffic[1].datagram);
    talk.switch_version(*find_version(kVersion1));
    traffic += completed(talk);
    return blamed(traffic, talk);
  };
  const auto keep = [](Buffer&) {};
  const auto list_original = [](Buffer& packet) {
    packet.insert(packet.end(), {0x6b, 0x33, 0x43, 0xcf});
  };
  EXPECT_EQ(after(keep, Conversation({})), "");
  EXPECT_EQ(after(list_original, Conversation({})),
            "client stack.vn-with-original-ignored, server stack.vn-unprovoked?");
  EXPECT_EQ(after([](Buffer& packet) { packet[16] ^= 1; }, Conversation({})),
            "client stack.vn-wrong-ids-ignored, server stack.vn-written?");
  EXPECT_EQ(after([](Buffer& packet) { packet.push_back(0); }, Conversation({})),
            "client stack.vn-cut-ignored");
  EXPECT_EQ(after([](Buffer& packet) { packet.back() = 7; }, Conversation({})),
            "client stack.vn-followed");
  EXPECT_EQ(after([](Buffer& packet) { packet.resize(packet.size() - 4); }, Conversation({})),
            "client stack.vn-empty-ignored");
  EXPECT_EQ(after(keep, with_parameter(kServer, 0x11, "00000001")), "client stack.vn-validated");
  EXPECT_EQ(after(keep, with_parameter(kServer, 0x11, "000000016b3343cf")),
            "client negotiation.literal-reading");
}

TEST(Judge, AVersionNegotiationPacketThatComesTooLate) {
  for (const bool retries : {true, false}) {
    Conversation talk({});
    Traffic traffic{hello_of(talk)};
    if (retries) traffic += {talk.retry(), hello_of(talk)};
    if (!retries) traffic += {hello_of(talk, kServer), ack(talk, kClient, 0, kLongInitial)};
    Conversation again({.spec = find_version(kVersion2)});
    traffic += {talk.version_negotiation(kVersion2), hello_of(again)};
    EXPECT_EQ(blamed(traffic, talk),
              retries ? "client stack.vn-after-retry-ignored" : "client stack.vn-late-ignored");
  }
  VersionSpec reserved = *find_version(kVersion1);
  reserved.number = {0x1a2a3a4a};
  Conversation talk({.spec = &reserved});
  Traffic traffic{
      hello_of(talk, kClient, [](auto&, Buffer& payload, auto&) { payload.resize(300); }),
      talk.version_negotiation(kVersion1)};
  traffic[1].datagram.insert(traffic[1].datagram.end(), {0x1a, 0x2a, 0x3a, 0x4a});
  talk.switch_version(*find_version(kVersion1));
  traffic.push_back(hello_of(talk));
  EXPECT_EQ(blamed(traffic, talk),
            "client stack.vn-with-reserved-original, server stack.vn-for-small-datagram?");
}

TEST(Judge, ClientHellos) {
  const auto with = [](const std::string& session_id, const std::string& extensions) {
    Conversation talk({});
    const auto message = wire::encode(wire::ClientHello{
        wire::kLegacyTlsVersion, Bytes(talk.hello_frame(kClient, kLongInitial)).subspan(10, 32),
        hex(session_id), hex("1301"), hex("00"), hex(extensions)});
    Traffic traffic{
        talk.send(kClient, kLongInitial,
                  wire::encode(wire::Frame(wire::CryptoFrame{{}, message.value()})).value())};
    traffic.push_back(talk.send(kServer, kHandshake, talk.hello_frame(kServer, kHandshake)));
    return blamed(traffic, talk);
  };
  const std::string alpn = "001000050003026833";
  const std::string source_id = "0f088512beb7a0556fc6";
  const std::string parameters = "0039000a" + source_id;
  EXPECT_EQ(with("", alpn + parameters), "");
  EXPECT_EQ(with("aa", alpn + parameters),
            "client stack.tls-sent, server stack.session-id-refused");
  EXPECT_EQ(with("", parameters), "client stack.tls-sent, server stack.invalid-tls-closes");
  EXPECT_EQ(with("", alpn), "client stack.parameters-extension, server stack.invalid-tls-closes");
  EXPECT_EQ(with("", alpn + "00390014" + source_id + source_id),
            "client stack.parameters-sent, server stack.parameters-repeated");
  EXPECT_EQ(with("", alpn + parameters + "002b00050403040303"), "client stack.tls-sent");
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
    EXPECT_EQ(then(update_again), has_gap ? "" : "client stack.key-update-waits");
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
