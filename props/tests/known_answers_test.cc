// Every value in the appendices of RFC 9001, RFC 9369 and their drafts, for the library and for the
// model; and the worked examples of RFC 9000.
#include <gtest/gtest.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "lib/crypto/first_flight.h"
#include "lib/crypto/retry.h"
#include "lib/wire/tls.h"
#include "lib/wire/version_negotiation.h"
#include "props/model/initials.h"
#include "props/model/packet_number.h"
#include "props/rules/text.h"

namespace quicvet::props {
namespace {

using nlohmann::json;

Buffer unhex(std::string_view digits) { return from_hex(digits).value(); }
std::string hex_at(const json& object, const char* key) {
  return object.at(key).get<std::string>();
}
Buffer bytes_at(const json& object, const char* key) { return unhex(hex_at(object, key)); }

template <typename Written>
std::string hex_of(const Result<Written>& result) {
  return result ? to_hex(*result) : to_text(result.error());
}

json appendix(std::size_t index) {
  return json::parse(std::ifstream(QUICVET_SOURCE_DIR "/props/tests/data/appendix-samples.json"))
      .at(index);
}

class Appendix : public testing::TestWithParam<std::size_t> {
 protected:
  void expect_keys(const json& part, const crypto::KeyMaterial& keys,
                   const model::Keys& model_keys) {
    EXPECT_EQ(to_hex(keys.key.bytes()), hex_at(part, "key"));
    EXPECT_EQ(to_hex(keys.iv.bytes()), hex_at(part, "iv"));
    EXPECT_EQ(to_hex(keys.header_key.bytes()), hex_at(part, "hp"));
    EXPECT_EQ(to_hex(model_keys.secret), hex_at(part, "secret"));
    EXPECT_EQ(to_hex(model_keys.key), hex_at(part, "key"));
    EXPECT_EQ(to_hex(model_keys.iv), hex_at(part, "iv"));
    EXPECT_EQ(to_hex(model_keys.hp), hex_at(part, "hp"));
  }

  void expect_packet(const json& part, const crypto::KeyMaterial& material,
                     const model::Keys& model_keys) {
    const Buffer sealed = bytes_at(part, "packet");
    const Buffer payload = bytes_at(part, "payload");
    const auto number = part.at("packet_number").get<std::uint64_t>();
    EXPECT_EQ(to_hex(model::protect(model_keys, bytes_at(part, "header"), number, payload)),
              to_hex(sealed));
    const auto model_opened = model::unprotect(
        model_keys, sealed, model::first_packet(sealed).value().body_offset(), number - 1);
    EXPECT_EQ(to_hex(model_opened.value().payload), to_hex(payload));

    crypto::PacketKeys keys(material);
    Buffer scratch(sealed.size());
    const auto opened =
        crypto::open(keys, wire::parse_packet(sealed).value(), PacketNumber{number - 1}, scratch);
    ASSERT_TRUE(opened) << to_text(opened.error());
    EXPECT_EQ(opened->header.number.value, number);
    EXPECT_EQ(to_hex(opened->header_bytes), hex_at(part, "header"));
    EXPECT_EQ(to_hex(opened->payload), to_hex(payload));
    EXPECT_EQ(hex_of(crypto::seal(keys, opened->header, payload, writer_)), to_hex(sealed));
  }

  void expect_initial(const char* name, Role sender) {
    const json& part = sample_.at(name);
    EXPECT_EQ(to_hex(crypto::initial_traffic_secret(spec_, {dcid_}, sender).bytes()),
              hex_at(part, "secret"));
    const crypto::KeyMaterial keys = crypto::initial_keys(spec_, {dcid_}, sender);
    const model::Keys& model_keys = model::initial_keys(version_, dcid_, sender == Role::client);
    expect_keys(part, keys, model_keys);
    expect_packet(part, keys, model_keys);
  }

  const json sample_ = appendix(GetParam());
  const VersionSpec& spec_ = known_versions()[GetParam()];
  const model::Version& version_ = model::versions()[GetParam()];
  const Buffer dcid_ = bytes_at(sample_, "client_dcid");
  Buffer written_;
  wire::Writer writer_ = wire::Writer::appending_to(written_);
};

INSTANTIATE_TEST_SUITE_P(KnownAnswers, Appendix,
                         testing::Range<std::size_t>(0, model::versions().size()));

TEST_P(Appendix, VersionAndInitialSecret) {
  EXPECT_EQ(hex_number(spec_.number.value, 8), hex_at(sample_, "version"));
  EXPECT_EQ(hex_number(version_.number, 8), hex_at(sample_, "version"));
  EXPECT_EQ(to_hex(crypto::initial_secret(spec_, {dcid_}).bytes()),
            hex_at(sample_, "initial_secret"));
  EXPECT_EQ(to_hex(model::initial_secret(version_, dcid_)), hex_at(sample_, "initial_secret"));
}

TEST_P(Appendix, ClientInitial) { expect_initial("client_initial", Role::client); }

TEST_P(Appendix, ServerInitial) { expect_initial("server_initial", Role::server); }

TEST_P(Appendix, Retry) {
  const Buffer packet = bytes_at(sample_.at("retry"), "packet");
  const Buffer scid = unhex("f067a5502a4262b5");
  const Buffer token{'t', 'o', 'k', 'e', 'n'};
  EXPECT_EQ(hex_of(crypto::write_retry(spec_, {dcid_}, {{}, {scid}, token, 0x0f}, writer_)),
            to_hex(packet));
  EXPECT_TRUE(crypto::verify_retry(wire::parse_packet(packet).value(), {dcid_}));
  EXPECT_EQ(to_hex(model::retry_tag(version_, dcid_, Bytes(packet).first(packet.size() - 16))),
            to_hex(Bytes(packet).last(16)));
}

TEST_P(Appendix, ChaCha20ShortHeader) {
  const json& part = sample_.at("chacha20_short_header");
  const crypto::Secret secret = crypto::Secret::from(bytes_at(part, "secret")).value();
  const crypto::Suite suite = crypto::Suite::chacha20_poly1305;
  const crypto::KeyMaterial keys = crypto::derive_keys(spec_, suite, secret);
  const model::Keys& model_keys = model::keys_from(version_, 0x1303, secret.bytes());
  expect_keys(part, keys, model_keys);
  expect_packet(part, keys, model_keys);
  EXPECT_EQ(to_hex(crypto::next_secret(spec_, suite, secret).bytes()), hex_at(part, "next_secret"));
  EXPECT_EQ(to_hex(model::next_secret(version_, 0x1303, secret.bytes())),
            hex_at(part, "next_secret"));
}

// The two appendices protect the same frames.
TEST(KnownAnswers, TheV1ClientInitialConvertsToTheV2One) {
  const Buffer dcid = bytes_at(appendix(0), "client_dcid");
  crypto::InitialReader reader(Role::client, {dcid});
  Buffer converted;
  wire::Writer writer = wire::Writer::appending_to(converted);
  EXPECT_EQ(hex_of(crypto::convert_datagram(bytes_at(appendix(0).at("client_initial"), "packet"),
                                            known_versions()[1], reader, writer)),
            hex_at(appendix(1).at("client_initial"), "packet"));
}

// RFC 9000 appendix A.1.
TEST(KnownAnswers, Varints) {
  const std::pair<const char*, std::uint64_t> examples[]{{"c2197c5eff14e88c", 151288809941952652},
                                                         {"9d7f3e7d", 494878333},
                                                         {"7bbd", 15293},
                                                         {"25", 37},
                                                         {"4025", 37}};
  for (const auto& [digits, value] : examples) {
    const Buffer bytes = unhex(digits);
    EXPECT_EQ(wire::Reader(bytes).varint().value().value, value);
    EXPECT_EQ(model::Cursor{bytes}.varint(), value);
  }
}

// RFC 9000 appendices A.2 and A.3.
TEST(KnownAnswers, PacketNumbers) {
  EXPECT_EQ(wire::packet_number_size({0xac5c02}, PacketNumber{0xabe8b3}).value(), 2);
  EXPECT_EQ(wire::packet_number_size({0xace8fe}, PacketNumber{0xabe8b3}).value(), 3);
  EXPECT_EQ(wire::recover_packet_number(0x9b32, 2, PacketNumber{0xa82f30ea}).value, 0xa82f9b32);
  EXPECT_EQ(model::decode_packet_number(0x9b32, 2, 0xa82f30ea), 0xa82f9b32);
}

// RFC 8446 section 4.
TEST(KnownAnswers, TlsMessageTypes) {
  using wire::MessageType;
  EXPECT_EQ(MessageType::client_hello, MessageType{1});
  EXPECT_EQ(MessageType::server_hello, MessageType{2});
  EXPECT_EQ(MessageType::end_of_early_data, MessageType{5});
  EXPECT_EQ(MessageType::encrypted_extensions, MessageType{8});
  EXPECT_EQ(MessageType::finished, MessageType{20});
  EXPECT_EQ(MessageType::key_update, MessageType{24});
}

// Laid out from the figures of RFC 9368 section 3 and RFC 8999 section 6.
TEST(KnownAnswers, VersionInformationAndVersionNegotiation) {
  const wire::StoredVersionList list(std::array{kVersion2, kVersion1});
  EXPECT_EQ(hex_of(wire::encode(wire::VersionInformation{kVersion1, list.view()})),
            "000000016b3343cf00000001");
  const Buffer asked = unhex("c00a0a0a0a02d1d20151");
  EXPECT_EQ(hex_of(wire::encode(wire::version_negotiation_for(
                wire::parse_long_header(asked).value(), list.view()))),
            "c000000000015102d1d26b3343cf00000001");
}

}  // namespace
}  // namespace quicvet::props
