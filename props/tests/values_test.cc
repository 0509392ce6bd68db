#include "props/tests/support/values.h"

#include <gtest/gtest.h>

#include "props/rules/wire/agreement.h"
#include "props/tests/support/generators.h"
#include "props/tests/support/property.h"

namespace quicvet::props {
namespace {

using rules::reads_back;

wire::Varint any_varint(std::uint64_t most = wire::kMaxVarint) {
  return {gen::number(most), gen::one_of<std::uint8_t>({0, 8})};
}

TEST(Values, InvariantHeadersAndVersionNegotiation) {
  for_all({150}, [] {
    const Buffer dcid = gen::bytes(0, 255);
    const Buffer scid = gen::bytes(0, 255);
    const Buffer rest = gen::version_list(1, 3);
    const auto bits = static_cast<std::uint8_t>(gen::below(128));
    QUICVET_CHECK(reads_back(wire::LongHeader{
        static_cast<std::uint8_t>(128 + bits), {gen::version_number()}, {dcid}, {scid}, rest}));
    QUICVET_CHECK(reads_back(wire::ShortHeader{bits, {dcid}, rest}));
    return reads_back(
        wire::VersionNegotiation{bits, {dcid}, {scid}, wire::VersionList::from(rest).value()});
  });
}

TEST(Values, LongHeaderPackets) {
  for_all({150}, [] {
    const model::Version& version = gen::version();
    const auto type_bits = static_cast<std::uint8_t>(gen::below(4));
    const model::Kind kind = version.kind_by_type_bits[type_bits];
    const Buffer dcid = gen::connection_id();
    const Buffer scid = gen::connection_id();
    const Buffer token = gen::bytes(
        kind == model::Kind::initial || kind == model::Kind::retry ? gen::number(300) : 0);
    const Buffer body = gen::bytes(kind == model::Kind::retry ? 16 : gen::between(20, 70));
    return reads_back(wire::Packet{.type = rules::type_of(kind),
                                   .first_byte = static_cast<std::uint8_t>(0xc0 + type_bits * 16),
                                   .version = {version.number},
                                   .dcid = {dcid},
                                   .scid = {scid},
                                   .token = token,
                                   .body = body});
  });
}

// RFC 9000 sections 17.2 and 17.3.
TEST(Values, OnlyAnInitialOrARetryIsWrittenWithAToken) {
  const Buffer bytes(20);
  for (const PacketType type : {PacketType::zero_rtt, PacketType::handshake, PacketType::one_rtt,
                                PacketType::version_negotiation, PacketType::unknown}) {
    const std::uint8_t first_byte = type == PacketType::one_rtt ? 0x40 : 0xc0;
    wire::Packet packet{.type = type, .first_byte = first_byte, .body = bytes};
    EXPECT_TRUE(wire::encode(packet)) << static_cast<int>(type);
    packet.token = bytes;
    EXPECT_FALSE(wire::encode(packet)) << static_cast<int>(type);
  }
}

TEST(Values, Frames) {
  for_all({150}, [] {
    const Buffer data = gen::bytes(0, 70);
    const Buffer counts(gen::flag() ? 3 : 0);
    const wire::Varint largest = any_varint();
    QUICVET_CHECK(reads_back(wire::PaddingFrames{gen::between(1, 1200)}));
    QUICVET_CHECK(reads_back(wire::PingFrame{}));
    QUICVET_CHECK(reads_back(
        wire::AckFrame{largest, any_varint(), {}, any_varint(largest.value), {}, counts}));
    QUICVET_CHECK(reads_back(wire::CryptoFrame{any_varint(wire::kMaxVarint - data.size()), data}));
    return reads_back(wire::ConnectionCloseFrame{any_varint(), any_varint(), data});
  });
}

TEST(Values, Parameters) {
  for_all({150}, [] {
    const Buffer value = gen::bytes(0, 70);
    QUICVET_CHECK(reads_back(wire::TransportParameter{any_varint(), value}));
    const wire::StoredVersionList available(
        std::vector<Version>(gen::below(4), {gen::version().number}));
    return reads_back(wire::VersionInformation{{gen::version().number}, available.view()});
  });
}

TEST(Values, TlsMessages) {
  for_all({100}, [] {
    const Buffer random = gen::bytes(32);
    const Buffer session_id = gen::bytes(0, 32);
    const Buffer suites = gen::bytes(2 * gen::between(1, 200));
    const Buffer methods = gen::bytes(1, 255);
    const auto number = static_cast<std::uint16_t>(gen::number(0xffff));
    const Buffer extensions =
        gen::flag() ? wire::encode(wire::Extension{number, suites}).value() : Buffer{};
    QUICVET_CHECK(
        reads_back(wire::ClientHello{number, random, session_id, suites, methods, extensions}));
    QUICVET_CHECK(
        reads_back(wire::ServerHello{0x0303, random, session_id, number, methods[0], extensions}));
    return reads_back(wire::EncryptedExtensions{extensions});
  });
}

}  // namespace
}  // namespace quicvet::props
