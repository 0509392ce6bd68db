// Each kind of mutation turns up, as seen by a reader of the outputs.
#include <map>
#include <set>

#include "fuzz/mutator/tests/support.h"
#include "lib/crypto/first_flight.h"
#include "lib/crypto/retry.h"
#include "lib/wire/frames.h"
#include "lib/wire/version_negotiation.h"

namespace quicvet::mutator_test {
namespace {

// What a datagram shows of itself. A trait is absent where its layer does not parse.
using Traits = std::map<std::string, std::string>;

void add_frame_traits(Traits& traits, Bytes payload) {
  std::array<int, std::variant_size_v<wire::Frame>> counts{};
  for (wire::Reader reader(payload); !reader.empty();) {
    const auto frame = wire::parse_frame(reader);
    if (!frame) {
      traits["malformed frame"] = "yes";
      return;
    }
    ++counts[frame->index()];
  }
  traits["PING"] = text(counts[1]);
  traits["ACK"] = text(counts[2]);
  traits["CONNECTION_CLOSE"] = text(counts[4]);
  traits["many fragments"] = text(counts[3] > 8);
}

void add_hello_traits(Traits& traits, Bytes datagram, const wire::PlainHeader& header) {
  crypto::FirstFlight flight;
  if (!flight.add_datagram(datagram)) return;
  const auto hello = flight.client_hello();
  if (!hello) traits["malformed hello"] = "yes";
  if (!hello || !*hello) return;
  traits["cipher suites"] = text((*hello)->cipher_suites);
  traits["server name"] = text(wire::find_extension((*hello)->extensions, 0));
  const auto content = flight.content();
  if (!content) {
    if (content.error().code == ErrorCode::transport_parameter_error)
      traits["bad parameter"] = "yes";
    return;
  }
  const wire::TransportParameters& parameters = (*content)->parameters;
  traits["ALPN"] = text((*content)->protocols);
  traits["size of the parameters"] = text(parameters.list.size());
  if (parameters.initial_scid == header.scid) traits["SCID, also in the hello"] = text(header.scid);
  const auto information = parameters.version_information(Profile::draft04);
  if (!information) traits["bad version_information"] = "yes";
  if (!information || !*information) return;
  traits["available versions"] = text((*information)->available.to_vector());
  if ((*information)->chosen == header.spec->number) {
    traits["version, also chosen in the hello"] = text(header.spec->number);
  }
}

Traits traits_of(const Buffer& datagram) {
  const std::vector<wire::Packet> packets = packets_of(datagram);
  const auto plain = packets.empty() ? std::nullopt : open_first_initial(packets[0]);
  if (!plain) return {{"broken seal", "yes"}};
  const wire::PlainHeader& header = plain->header;
  Traits traits{{"DCID", text(header.dcid)},
                {"token", text(header.token)},
                {"packet number", text(header.number)},
                {"packet number length", text(header.number_size)},
                {"fixed bit", text(header.fixed_bit)},
                {"reserved bits", text(header.reserved_bits)},
                {"width of Token Length", text(header.token_length_width)},
                {"second Initial", text(packets.size() > 1 && open_first_initial(packets[1]))},
                {"other level", text(packets.back().type != PacketType::initial)}};
  add_frame_traits(traits, plain->payload);
  add_hello_traits(traits, datagram, header);
  return traits;
}

TEST(Variety, EveryLayerOfAnInitialChangesInsideAValidSeal) {
  const Buffer input = datagram("ngtcp2-compatible-v1-to-v2draft-1");
  Traits original = traits_of(input);
  std::map<std::string, int> changes;
  for (const Buffer& output : Mutator().outputs(input, 3000)) {
    for (const auto& [name, value] : traits_of(output)) changes[name] += original[name] != value;
  }
  for (const char* name : {"broken seal",
                           "DCID",
                           "token",
                           "packet number",
                           "packet number length",
                           "fixed bit",
                           "reserved bits",
                           "width of Token Length",
                           "second Initial",
                           "other level",
                           "PING",
                           "ACK",
                           "CONNECTION_CLOSE",
                           "many fragments",
                           "malformed frame",
                           "malformed hello",
                           "cipher suites",
                           "server name",
                           "ALPN",
                           "size of the parameters",
                           "bad parameter",
                           "SCID, also in the hello",
                           "available versions",
                           "bad version_information",
                           "version, also chosen in the hello"}) {
    EXPECT_GE(changes[name], 5) << name;
  }
}

TEST(Variety, ConvertsBetweenVersionsAndKeepsTheFrames) {
  for (const char* name : {"ngtcp2-v1-retry-1", "chromium-to-lsquic-v2-1"}) {
    const Buffer input = datagram(name);
    const Buffer payload = open_first_initial(packets_of(input)[0]).value().payload;
    std::set<Version> versions;
    for (const Buffer& output : Mutator().outputs(input, 600)) {
      const auto packet = wire::parse_packet(output);
      const auto plain = packet ? open_first_initial(*packet) : std::nullopt;
      if (plain && plain->payload == payload) versions.insert(packet->version);
    }
    EXPECT_THAT(versions, testing::IsSupersetOf({kVersion1, kVersion2})) << name;
  }
}

TEST(Variety, OpensAnInitialThatHidesBehindAnUnknownVersion) {
  const Buffer input = datagram("ngtcp2-vn-unknown-to-v1-1");
  const wire::Packet original = packets_of(input)[0];
  ASSERT_EQ(original.type, PacketType::unknown);
  int converted = 0;
  for (const Buffer& output : Mutator().outputs(input, 300)) {
    const auto packet = wire::parse_packet(output);
    if (packet && packet->dcid == original.dcid && open_first_initial(*packet)) ++converted;
  }
  EXPECT_GT(converted, 5);
}

TEST(Variety, VersionNegotiationListsChange) {
  std::set<std::size_t> sizes;
  std::set<Version> versions;
  int malformed = 0;
  for (const Buffer& output : Mutator().outputs(datagram("ngtcp2-vn-unknown-to-v1-2"), 500)) {
    const auto packet = wire::parse_version_negotiation(output);
    if (!packet) {
      ++malformed;
      continue;
    }
    sizes.insert(packet->supported.size());
    for (const Version version : packet->supported.to_vector()) versions.insert(version);
  }
  EXPECT_GT(sizes.size(), 4U);
  EXPECT_THAT(versions, testing::IsSupersetOf({kVersion2, kDraft29, kNegotiationVersion}));
  EXPECT_THAT(malformed, testing::AllOf(testing::Gt(10), testing::Lt(150)));
}

TEST(Variety, RetryPacketsHaveAValidTagForTheIdThatTheyAnswered) {
  const Buffer original_dcid = from_hex("17897751332e233f4963fe612281a1aeb633").value();
  const Mutator mutator;
  ASSERT_EQ(quicvet_mutator_add_seed_folder(mutator.get(), (kData / "datagrams").c_str()), 0);
  std::set<Version> versions;
  std::set<std::size_t> token_sizes;
  int valid = 0;
  for (const Buffer& output : mutator.outputs(datagram("ngtcp2-v1-retry-2"), 300)) {
    const auto packet = wire::parse_packet(output);
    if (!packet || !crypto::verify_retry(*packet, {original_dcid})) continue;
    ++valid;
    versions.insert(packet->version);
    token_sizes.insert(packet->token.size());
  }
  EXPECT_GT(valid, 240);
  EXPECT_EQ(versions.size(), known_versions().size());
  EXPECT_GT(token_sizes.size(), 8U);
}

}  // namespace
}  // namespace quicvet::mutator_test
