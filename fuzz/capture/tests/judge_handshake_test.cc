#include "fuzz/capture/tests/blamed.h"
#include "lib/crypto/retry.h"
#include "lib/wire/frames.h"

namespace quicvet::capture {
namespace {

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
      "client stack.retry-same-id-ignored, server stack.retry-written?");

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
  const auto with = [](const std::string& session_id, const std::string& extensions,
                       Version version = kVersion1) {
    Conversation talk({.spec = find_version(version)});
    const auto message = wire::encode(wire::ClientHello{
        wire::kLegacyTlsVersion, Bytes(talk.hello_frame(kClient, kLongInitial)).subspan(10, 32),
        hex(session_id), hex("1301"), hex("00"), hex(extensions)});
    Traffic traffic{
        talk.send(kClient, kLongInitial,
                  wire::encode(wire::Frame(wire::CryptoFrame{{}, message.value()})).value())};
    traffic.push_back(talk.send(kServer, kHandshake, talk.hello_frame(kServer, kHandshake)));
    return blamed(traffic, talk);
  };
  const std::string only_alpn = "001000050003026833";
  const std::string tls_1_3 = "002b0003020304";
  const std::string alpn = only_alpn + tls_1_3;
  const std::string source_id = "0f088512beb7a0556fc6";
  const std::string parameters = "0039000a" + source_id;
  EXPECT_EQ(with("", alpn + parameters), "");
  EXPECT_EQ(with("aa", alpn + parameters),
            "client stack.tls-sent, server stack.session-id-refused");
  EXPECT_EQ(with("", tls_1_3 + parameters),
            "client stack.tls-sent, server stack.invalid-tls-closes");
  EXPECT_EQ(with("", alpn), "client stack.parameters-extension, server stack.invalid-tls-closes");
  EXPECT_EQ(with("", alpn + "00390014" + source_id + source_id),
            "client stack.parameters-sent, server stack.parameters-repeated");
  // Of two extensions for parameters, that of the version counts.
  EXPECT_EQ(with("", alpn + "ffa500020f00" + parameters), "");
  EXPECT_EQ(with("", alpn + "003900020f00ffa5000a" + source_id, kDraft29), "");
  EXPECT_EQ(with("", only_alpn + parameters), "client stack.tls-sent");
  EXPECT_EQ(with("", only_alpn + parameters + "002b00050403040303"), "client stack.tls-sent");
  EXPECT_EQ(with("", only_alpn + "ffa5000a" + source_id + "002b00050403040303", kDraft29), "");
}

}  // namespace
}  // namespace quicvet::capture
