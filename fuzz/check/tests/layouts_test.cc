// Users keep inputs of these targets, and their known-findings files name the cases. So the meaning
// of each byte is pinned here. The bytes come from docs/reference/inputs.md, never from encode().
#include <gmock/gmock.h>

#include "fuzz/check/cases/connection_cases.h"
#include "fuzz/check/cases/sequence.h"
#include "fuzz/check/plays/rows.h"
#include "fuzz/check/plays/targets.h"

namespace quicvet::check {
namespace {

template <typename Case>
Case case_in(const Buffer& input) {
  const Capabilities stack{{kVersion1, kVersion2, kDraft29}, Profile::rfc9368, true};
  return decode_case<Case>({stack, stack}, input);
}

template <typename Case>
void expect_route_first() {
  EXPECT_EQ(case_in<Case>({}).route.describe(), "v1");
  EXPECT_EQ(case_in<Case>({1, 3, 2, 4, 4}).route.describe(),
            "v2, Retry, switch to v1, suite 0x1302");
  EXPECT_EQ(case_in<Case>({0, 12, 5 + 3}).route.describe(), "0x1a2a3a4a, VN, v1, suite 0x1303");
  EXPECT_EQ(case_in<Case>({2, 2}).route.describe(), "draft-29, Retry");
}

TEST(InputLayout, StartsWithARoute) {
  expect_route_first<FramesCase>();
  expect_route_first<DeliveryCase>();
  expect_route_first<ConnectionCase>();
  expect_route_first<TlsCase>();
  expect_route_first<TransportCase>();
}

TEST(InputLayout, Frames) {
  EXPECT_EQ(case_in<FramesCase>({0, 0, 0, 0}).level, PacketType::one_rtt);
  EXPECT_EQ(case_in<FramesCase>({0, 0, 0, 1}).level, PacketType::initial);
  EXPECT_EQ(case_in<FramesCase>({0, 0, 0, 2}).level, PacketType::handshake);
  EXPECT_EQ(case_in<FramesCase>({0, 0, 0, 253}).level, PacketType::initial);
  EXPECT_EQ(case_in<FramesCase>({0, 0, 0, 1}).frames, Buffer{});
  EXPECT_EQ(case_in<FramesCase>({0, 0, 0, 1, 0x10, 0x40, 7}).frames, (Buffer{0x10, 0x40, 7}));
  EXPECT_EQ(case_in<FramesCase>(joined({0, 0, 0, 0}, counting(201, 1))).frames, counting(200, 1));
}

// Every field is named here, so that a default that changes is noticed too.
std::map<std::string, std::uint64_t> unusual_in(const Manner& manner) {
  std::map<std::string, std::uint64_t> unusual;
  const auto note = [&](const char* name, std::uint64_t value, std::uint64_t usual) {
    if (value != usual) unusual[name] = value;
  };
  note("own_id_size", manner.own_id_size, 8);
  note("first_id_size", manner.first_id_size, 16);
  note("first_number", manner.first_number, 0);
  note("number_step", manner.number_step, 1);
  note("number_size", manner.number_size, 4);
  note("length_width", manner.length_width, 2);
  note("token_length_width", manner.token_length_width, 0);
  note("frame_field_width", manner.frame_field_width, 0);
  note("frame_size", manner.frame_size, 1000);
  note("overlap", manner.overlap, 0);
  note("reverses_frames", manner.reverses_frames, 0);
  note("repeats_frames", manner.repeats_frames, 0);
  note("pads_between_frames", manner.pads_between_frames, 0);
  note("has_frame_a_packet", manner.has_frame_a_packet, 0);
  note("coalesces", manner.coalesces, 0);
  note("reverses_datagrams", manner.reverses_datagrams, 0);
  note("repeats_datagrams", manner.repeats_datagrams, 0);
  note("datagram_size", manner.datagram_size, 1200);
  return unusual;
}

TEST(InputLayout, Delivery) {
  // The values are those for the amount 0x1a2b, which is 6,699.
  const std::vector<std::pair<std::string, std::map<std::string, std::uint64_t>>> variations{
      {"source-id-size", {{"own_id_size", 0}}},
      {"destination-id-size", {{"first_id_size", 12}}},
      {"packet-number-size", {}},
      {"first-packet-number", {{"first_number", 0x1a2b * 0x4000}}},
      {"packet-number-gaps", {{"number_step", 101}}},
      {"wide-length", {}},
      {"wide-token-length", {{"token_length_width", 2}}},
      {"wide-frame-fields", {{"frame_field_width", 2}}},
      {"small-frames", {{"frame_size", 179}}},
      {"small-packets", {{"frame_size", 179}, {"has_frame_a_packet", 1}}},
      {"reversed-frames", {{"frame_size", 179}, {"reverses_frames", 1}}},
      {"reversed-packets",
       {{"frame_size", 179}, {"reverses_frames", 1}, {"has_frame_a_packet", 1}}},
      {"repeated-frames", {{"frame_size", 179}, {"repeats_frames", 1}}},
      {"overlapping-frames", {{"frame_size", 179}, {"overlap", 4}}},
      {"padding-between-frames", {{"frame_size", 179}, {"pads_between_frames", 1}}},
      {"coalesced-levels", {{"frame_size", 400}, {"coalesces", 1}}},
      {"coalesced-pieces", {{"frame_size", 179}, {"has_frame_a_packet", 1}, {"coalesces", 1}}},
      {"reversed-datagrams", {{"reverses_datagrams", 1}}},
      {"repeated-datagrams", {{"repeats_datagrams", 1}}},
      {"datagram-size", {}},
      {"wide-parameters", {}}};
  for (std::uint8_t number = 0; const auto& [name, unusual] : variations) {
    const auto one = case_in<DeliveryCase>({0, 0, 0, number, 0x1a, 0x2b});
    EXPECT_EQ(one.name(), name);
    EXPECT_EQ(one.amount, 0x1a2b);
    EXPECT_EQ(unusual_in(one.manner()), unusual) << name;
    EXPECT_EQ(case_in<DeliveryCase>({0, 0, 0, static_cast<std::uint8_t>(number + 96)}).name(),
              name);
    ++number;
  }
}

// For these variations the amount above leaves no remainder, or gives the usual value.
TEST(InputLayout, AmountsOfDelivery) {
  const auto manner = [](std::uint8_t variation, std::uint8_t amount) {
    return case_in<DeliveryCase>({0, 0, 0, variation, 0, amount}).manner();
  };
  EXPECT_EQ(manner(0, 21 + 20).own_id_size, 20);
  EXPECT_EQ(manner(2, 4).number_size, 1);
  EXPECT_EQ(manner(2, 4 + 2).number_size, 3);
  EXPECT_EQ(manner(5, 3 + 1).length_width, 4);
  EXPECT_EQ(manner(5, 3 + 2).length_width, 8);
  EXPECT_EQ(manner(6, 3 + 1).token_length_width, 4);
  EXPECT_EQ(manner(7, 3 + 2).frame_field_width, 8);
  EXPECT_EQ(manner(19, 33 + 32).datagram_size, 1232);
  EXPECT_EQ(case_in<DeliveryCase>({0, 0, 0, 20, 0, 3 + 2}).width(), 8);
}

// Later releases may give the numbers after `names` a meaning.
template <typename Case>
void expect_kinds(std::initializer_list<const char*> names) {
  for (std::uint8_t number = 0; const char* name : names) {
    const auto one = case_in<Case>({0, 0, 0, number, 0xc5, 9});
    EXPECT_EQ(one.name(), name);
    EXPECT_EQ(one.variation, 0xc5) << name;
    const auto wrapped = case_in<Case>({0, 0, 0, static_cast<std::uint8_t>(number + 96)});
    EXPECT_EQ(wrapped.name(), name);
    EXPECT_EQ(wrapped.variation, 0) << name;
    ++number;
  }
}

TEST(InputLayout, Connection) {
  expect_kinds<ConnectionCase>({"large-hello", "hello-retry-request", "both-parameters-extensions",
                                "no-parameters-extension", "no-alpn", "unknown-alpn", "session-id",
                                "tls-1-2", "tls-key-update", "late-certificate-request",
                                "max-early-data-size", "old-level-crypto", "crypto-in-0-rtt",
                                "changed-source-id", "forgery-at-next-level", "damaged-retry-token",
                                "small-first-datagram", "silent-client", "cut-parameters"});
}

TEST(InputLayout, Tls) {
  expect_kinds<TlsCase>({"data-behind-hello", "data-behind-finished", "lost-hello",
                         "lost-handshake-data", "foreign-alpn", "unknown-certificate",
                         "wrong-signature", "wrong-finished", "rejected-early-data",
                         "replayed-early-data", "unread-parameters-extension",
                         "post-handshake-auth"});
}

TEST(InputLayout, Transport) {
  expect_kinds<TransportCase>({"late-other-version", "other-address", "too-many-streams",
                               "too-much-data", "path-challenge"});
}

TEST(InputLayout, Sequence) {
  using testing::FieldsAre;
  const Buffer input = joined({7, 0, 2, 0xa1, 0xa2, 0, 0, 0, 4, 1, 3}, counting(0x103, 0));
  const auto cases = decode_sequence(input, 8).value();
  EXPECT_THAT(cases, testing::ElementsAre(FieldsAre(7, Buffer{0xa1, 0xa2}), FieldsAre(0, Buffer{}),
                                          FieldsAre(4, counting(0x103, 0))));
  EXPECT_EQ(encode_sequence(cases), input);
  EXPECT_FALSE(decode_sequence(Buffer{8, 0, 0}, 8));
  EXPECT_FALSE(decode_sequence(Buffer{0, 0, 2, 0xa1}, 8));
}

TEST(InputLayout, TargetsOfASequence) {
  for (std::size_t number = 0; const char* name : {"handshake", "key_update", "frames", "delivery",
                                                   "datagram", "connection", "tls", "transport"}) {
    ASSERT_LT(number, peer_targets().size());
    EXPECT_EQ(peer_targets()[number++].name, name);
  }
}

}  // namespace
}  // namespace quicvet::check
