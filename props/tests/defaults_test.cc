// What a caller gets who leaves a field or an argument out. The rules set every field themselves,
// so they cannot see a default change.
#include <gtest/gtest.h>

#include "lib/crypto/retry.h"
#include "lib/crypto/secret.h"
#include "lib/negotiation/client.h"
#include "lib/negotiation/server.h"
#include "lib/wire/frames.h"
#include "lib/wire/plain_header.h"
#include "lib/wire/tls.h"
#include "props/rules/text.h"

namespace quicvet::defaults {
namespace {

template <typename Value>
std::string encoded(const Value& value) {
  return to_hex(wire::encode(value).value());
}

template <typename Write>
std::string written_by(const Write& write) {
  Buffer bytes;
  wire::Writer writer = wire::Writer::appending_to(bytes);
  write(writer);
  return to_hex(writer.finish().value());
}

const VersionSpec& version_1() { return *find_version(Version{1}); }

TEST(Defaults, NumbersAreZeroAndLengthsShortest) {
  EXPECT_EQ(Version{}.value, 0U);
  EXPECT_EQ(PacketNumber{}.value, 0U);
  EXPECT_EQ(encoded(wire::TransportParameter{}), "0000");
  EXPECT_EQ(encoded(wire::Frame{wire::PaddingFrames{}}), "00");
  EXPECT_EQ(encoded(wire::Frame{wire::AckFrame{}}), "0200000000");
  EXPECT_EQ(encoded(wire::Frame{wire::CryptoFrame{}}), "060000");
  EXPECT_EQ(encoded(wire::Frame{wire::ConnectionCloseFrame{}}), "1c000000");

  const Buffer data(64);
  const std::string with_length = "4040" + to_hex(data);
  EXPECT_EQ(encoded(wire::TransportParameter{.value = data}), "00" + with_length);
  EXPECT_EQ(encoded(wire::Frame{wire::CryptoFrame{.data = data}}), "0600" + with_length);
  EXPECT_EQ(encoded(wire::Frame{wire::ConnectionCloseFrame{.reason = data}}),
            "1c0000" + with_length);
  EXPECT_EQ(encoded(wire::Packet{.type = PacketType::initial,
                                 .first_byte = 0xc0,
                                 .version = {1},
                                 .token = data,
                                 .body = data}),
            "c0000000010000" + with_length + with_length);
  EXPECT_EQ(written_by([&](wire::Writer& writer) {
              write_header(writer, {.spec = &version_1(), .token = data}, 44);
            }),
            "c3000000010000" + with_length + "404000000000");
}

TEST(Defaults, HeadersSetOnlyTheBitsThatTheyMust) {
  EXPECT_EQ(encoded(wire::LongHeader{}), "80000000000000");
  EXPECT_EQ(encoded(wire::ShortHeader{}), "00");
  EXPECT_EQ(encoded(wire::Packet{.type = PacketType::one_rtt}), "00");
  EXPECT_EQ(written_by([](wire::Writer& writer) {
              write_header(writer, {.type = PacketType::one_rtt}, 0);
            }),
            "4300000000");
  EXPECT_EQ(written_by([](wire::Writer& writer) {
              EXPECT_TRUE(crypto::write_retry(version_1(), {}, {}, writer));
            }).substr(0, 14),
            "f0000000010000");
}

TEST(Defaults, VersionNegotiationSetsTheFixedBitAlone) {
  const std::string expected = "c000000000000000000001";
  const wire::StoredVersionList list(std::array{Version{1}});
  EXPECT_EQ(encoded(wire::VersionNegotiation{.supported = list.view()}), expected);
  EXPECT_EQ(encoded(wire::version_negotiation_for({}, list.view())), expected);
  EXPECT_EQ(written_by([](wire::Writer& writer) {
              negotiation::write_version_negotiation({.offered = {{1}}}, {}, writer);
            }),
            expected);
}

// RFC 8446 sections 4.1.2 and 4.1.3.
TEST(Defaults, HellosSayTls12AndNoCompression) {
  EXPECT_EQ(wire::ClientHello{}.legacy_version, 0x0303);
  const Buffer random(32);
  EXPECT_EQ(encoded(wire::ServerHello{.random = random}),
            "020000280303" + to_hex(random) + "000000000000");
}

TEST(Defaults, AParserExpectsNoShortIdAndAllowsAGreasedFixedBit) {
  const Buffer smallest(1 + 20);
  const auto packet = wire::parse_packet(smallest);
  ASSERT_TRUE(packet);
  EXPECT_EQ(packet->dcid.size(), 0U);
}

TEST(Defaults, ASecretIsEmpty) { EXPECT_TRUE(crypto::Secret{}.bytes().empty()); }

// RFC 9000 section 20.1.
TEST(Defaults, AFailureThatClosesNothingHasNoError) {
  EXPECT_EQ(static_cast<std::uint64_t>(wire::parse_packet({}).error().code), 0U);
}

TEST(Defaults, AClientReadsRfc9368Strictly) {
  const negotiation::ClientConfig config{};
  EXPECT_EQ(config.profile, Profile::rfc9368);
  EXPECT_EQ(config.downgrade, negotiation::DowngradePolicy::strict);
  EXPECT_EQ(config.missing, negotiation::MissingInformation::accept);
  const Buffer chooses_version_0(4);
  EXPECT_FALSE(wire::parse_version_information(chooses_version_0, Role::server));
}

// RFC 9369 section 4: a server that can read a first flight in v2 owes version_information.
TEST(MissingInformation, ClosesIfTheHandshakeBeganOrEndsInVersion2) {
  for (const Version first : {kVersion1, kVersion2}) {
    for (const Version last : {kVersion1, kVersion2}) {
      const negotiation::ClientConfig config{.original = first,
                                             .preferred = {kVersion2, kVersion1},
                                             .compatibility = negotiation::Compatibility::of(),
                                             .missing = negotiation::MissingInformation::close};
      negotiation::Client client(config, {}, {});
      ASSERT_TRUE(client.on_initial({.version = last, .has_crypto = true}));
      EXPECT_EQ(client.on_version_information(std::nullopt).has_value(),
                first == kVersion1 && last == kVersion1)
          << text(first, " to ", last);
    }
  }
}

TEST(Defaults, AServerFollowsRfc9368AndItsOwnOrder) {
  const negotiation::ServerConfig config{};
  EXPECT_EQ(config.profile, Profile::rfc9368);
  EXPECT_FALSE(config.follows_client_order);
  EXPECT_EQ(config.missing, negotiation::MissingInformation::accept);
}

TEST(Defaults, AClientTrustsNoRetryTagAndAssumesNothingOfAnInitial) {
  const negotiation::ClientConfig config{.original = {1}, .preferred = {{1}}};
  const Buffer bytes{7};
  negotiation::Client client(config, {}, {});
  negotiation::ReceivedRetry retry{.version = {1}, .scid = {bytes}, .token = bytes};
  EXPECT_FALSE(client.on_retry(retry));
  retry.tag_is_valid = true;
  EXPECT_TRUE(client.on_retry(retry));
  EXPECT_TRUE(client.on_initial({.version = {1}}));
  EXPECT_FALSE(client.negotiated());
}

}  // namespace
}  // namespace quicvet::defaults
