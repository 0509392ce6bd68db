// Users have stored inputs, so their meaning is pinned here: the bytes come from the layouts in the
// manual, not from encode().
#include <gmock/gmock.h>

#include "fuzz/check/cases/datagrams.h"
#include "fuzz/check/cases/handshake.h"
#include "fuzz/check/cases/key_update.h"
#include "fuzz/check/cases/negotiation.h"

namespace quicvet::check {
namespace {

const Capabilities kStack{{kVersion1, kVersion2, kDraft29}, Profile::rfc9368, true};
const Pairing kStacks{kStack, kStack};

template <typename Kind>
Kind disturbance_of(const Buffer& input) {
  return std::get<Kind>(HandshakeCase::decode(kStacks, input).value().disturbance);
}

TEST(CaseEncoding, Route) {
  const auto route = [](const Buffer& input) {
    return HandshakeCase::decode(kStacks, input).value().route.describe();
  };
  EXPECT_EQ(route({}), "v1");
  EXPECT_EQ(route({0, 1, 3, 2}), "v2, Retry, switch to v1, suite 0x1302");
  EXPECT_EQ(route({16, 0, 12, 5}), "0x1a2a3a4a, VN, v1");
  EXPECT_EQ(route({0, 2, 1}), "draft-29");  // It is compatible with nothing.
  EXPECT_EQ(route({0, 4}), "v2");           // There is no such row: 4 modulo 3.
  EXPECT_FALSE(HandshakeCase::decode(kStacks, Buffer{11}));
}

TEST(CaseEncoding, ForgedPackets) {
  const auto list = disturbance_of<ForgedVersionNegotiation>({1, 0, 0, 0, 7 + 2, 2, 43, 0x55});
  EXPECT_THAT(list,
              testing::FieldsAre(ForgedVersionNegotiation::Flaw::cut_list, false, true, 3, 0x15));
  using Flaw = ForgedRetry::Flaw;
  EXPECT_THAT(disturbance_of<ForgedRetry>({2, 0, 0, 0, 3, 1, 12, 0x08, 0, 0x1f, 9}),
              testing::FieldsAre(Flaw::other_version, true, false, 8, 49, 15, 9));
  EXPECT_THAT(disturbance_of<ForgedRetry>({2, 0, 0, 0, 5, 0, 1, 0, 2}),
              testing::FieldsAre(Flaw::same_id, false, false, 20, 257, 2, 0));
  EXPECT_THAT(disturbance_of<ForgedRetry>({2, 0, 0, 0, 6, 0, 1, 20, 0, 15}),
              testing::FieldsAre(Flaw::after_initial, false, true, 0, 16, 0, 0));
}

TEST(CaseEncoding, OtherDisturbances) {
  EXPECT_THAT(disturbance_of<InjectedPacket>({3, 0, 0, 0, 2, 11 + 5, 7}),
              testing::FieldsAre(Role::client, true, InjectedPacket::Deviation::forgery_before, 7));
  EXPECT_THAT(disturbance_of<CorruptInitial>({4, 0, 0, 0, 5, 1}),
              testing::FieldsAre(Role::server, false, true, 1));
  const ParameterEdit edit =
      disturbance_of<EditedServerParameters>({6, 0, 0, 0, 0x16, 0, 0, 1, 2, 9});
  EXPECT_THAT(edit, testing::FieldsAre(false, true, true, false, true,
                                       testing::FieldsAre(0x102, Buffer{9})));
  EXPECT_TRUE(disturbance_of<EditedClientParameters>({5, 0, 0, 0, 9}).splits);
  const auto second = disturbance_of<Resumption>({7, 0, 0, 0, 1, 6, 0, 1});
  EXPECT_EQ(second.route.describe(), "v2, Retry");
  EXPECT_TRUE(second.misuses_ticket);
  EXPECT_EQ(disturbance_of<TokenReuse>({8, 0, 0, 0, 3}).other_version, 3);
  EXPECT_THAT(disturbance_of<ConnectionFault>({9, 0, 0, 0, 32 + 15, 1, 7}),
              testing::FieldsAre(15, Role::server, 7));
  EXPECT_THAT(disturbance_of<PacketWithTrailer>({10, 0, 0, 0, 6, 1, 2}),
              testing::FieldsAre(Role::client, true, true, Buffer{1, 2}));
}

TEST(CaseEncoding, KeyUpdates) {
  const auto steps = KeyUpdateCase::decode(kStacks, Buffer{1, 0, 0, 4, 9 + 4, 1, 2, 8});
  EXPECT_EQ(steps.tested, Role::server);
  EXPECT_THAT(steps.steps,
              testing::ElementsAre(testing::FieldsAre(PeerStep::Kind::forged_phase, 0x102),
                                   testing::FieldsAre(PeerStep::Kind::violation, 0)));
  const auto turns = KeyUpdateCase::decode(kStacks, Buffer{1, 0, 0, 2, 3, 2, 6});
  EXPECT_EQ(turns.tested, std::nullopt);
  EXPECT_THAT(turns.turns,
              testing::ElementsAre(testing::FieldsAre(Role::server, false, Turn::Fate::late)));
  EXPECT_EQ(KeyUpdateCase::decode(kStacks, Buffer(200)).steps.size(), 24);
}

TEST(CaseEncoding, Stateless) {
  const auto retry = RetryCase::decode(kStack, Buffer{1, 22, 0xd0, 0, 2, 0x90, 0x91, 0x70});
  EXPECT_THAT(retry, testing::FieldsAre(find_version(kVersion2), Buffer{0xd0}, Buffer{},
                                        Buffer{0x90, 0x91}, Buffer{0x70}));
  EXPECT_THAT(ParametersCase::decode(Buffer{3, 27, 0}),
              testing::FieldsAre(Role::server, Buffer{27, 0}));
}

TEST(CaseEncoding, Scenario) {
  using simulation::Step;
  const NegotiationCase one{.original = kReservedVersion,
                            .client_prefers_last = true,
                            .not_fully_deployed = kVersion2,
                            .edit = {simulation::Edit::Kind::first_available, kNegotiationVersion},
                            .steps = {{Step::Kind::deliver, 1},
                                      {.kind = Step::Kind::forge_retry,
                                       .flaw = Step::Flaw::wrong_version,
                                       .version = kVersion2},
                                      {.kind = Step::Kind::forge_version_negotiation,
                                       .versions = {kVersion1, kDraft29}}}};
  EXPECT_EQ(one.encode(),
            (Buffer{0, 0, 0x10, 0, 0, 23, 0x4f, 0, 0x0f, 0x20, 0x62, 0x00, 8, 0x56, 1, 0x05, 5}));
}

TEST(CaseEncoding, TheBatteriesReadBack) {
  for (const HandshakeCase& one : handshake_battery(kStacks)) {
    const Buffer input = one.encode(kStacks);
    const HandshakeCase read = HandshakeCase::decode(kStacks, input).value();
    ASSERT_EQ(read.encode(kStacks), input) << one.name();
    ASSERT_EQ(read.name() + read.route.describe(), one.name() + one.route.describe());
  }
  for (const KeyUpdateCase& one : key_update_battery(kStacks)) {
    const Buffer input = one.encode(kStacks);
    ASSERT_EQ(KeyUpdateCase::decode(kStacks, input).encode(kStacks), input) << one.name();
  }
}

}  // namespace
}  // namespace quicvet::check
