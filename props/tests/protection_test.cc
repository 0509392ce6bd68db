#include <gtest/gtest.h>

#include "props/rules/crypto/limits.h"
#include "props/rules/crypto/retry.h"
#include "props/tests/support/generators.h"
#include "props/tests/support/property.h"

namespace quicvet::props {
namespace {

const model::Version& other_version() {
  const model::Version& version = gen::version();
  note(text("other version: ", version.name));
  return version;
}

// The smallest packet of every version, kind, suite and packet number size.
template <typename Check>
void for_each_combination(const Check& check) {
  const Buffer bytes(48, 0x17);
  for (const model::Version& version : model::versions()) {
    for (const model::Kind kind : model::kNumberedKinds) {
      for (const std::uint16_t suite : model::kSuites) {
        for (std::size_t size = 1; size <= 4; ++size) {
          const rules::Verdict verdict =
              check(rules::PacketCase{.header = {.kind = kind,
                                                 .version = &version,
                                                 .dcid = Bytes(bytes).first(2),
                                                 .number = 7,
                                                 .number_size = size},
                                      .payload = Bytes(bytes).first(3),
                                      .suite = suite,
                                      .secret = Bytes(bytes).first(model::hash_size(suite))});
          ASSERT_TRUE(verdict) << version.name << ", suite " << suite << ", " << size
                               << " bytes: " << verdict.report();
        }
      }
    }
  }
}

TEST(Protection, EveryVersionSuiteAndNumberSizeSealsAndOpens) {
  for_each_combination(rules::seals_and_opens);
}

TEST(Protection, SealsAsTheModelAndOpens) {
  for_all({600,
           {"number above 2^32", "reserved bits", "empty payload", "too short for a sample",
            "outside the window", "key phase on a long header", "Length of four bytes",
            "ID of 21 bytes"}},
          [] {
            gen::SealablePacket packet;
            const Buffer long_id(21);
            switch (shown("variant", gen::below(12))) {
              case 8:
                packet.payload = packet.payload.first(
                    std::min<std::size_t>(packet.payload.size(), gen::below(3)));
                break;
              case 9:
                packet.largest_received = shown("largest received", gen::varint_value());
                break;
              case 10: packet.header.dcid = long_id; break;
              case 11: packet.header.scid = long_id; break;
              default: break;
            }
            reach("number above 2^32", packet.header.number > 1ULL << 32);
            reach("reserved bits", packet.header.reserved_bits != 0);
            reach("empty payload", packet.payload.empty() && packet.can_be_sealed());
            reach("too short for a sample", packet.header.number_size + packet.payload.size() == 3);
            reach("outside the window", !packet.number_is_recovered());
            reach("key phase on a long header",
                  packet.header.key_phase && packet.header.kind != model::Kind::one_rtt);
            reach("Length of four bytes", packet.payload.size() >= 16384 - 17);
            reach("ID of 21 bytes", packet.header.dcid.size() == 21);
            return rules::seals_and_opens(packet);
          });
}

TEST(Protection, APacketOpensWhateverFollowsIt) {
  for_all({200, {"a long header"}}, [] {
    gen::SealablePacket packet;
    const Buffer trailer = shown("trailer", gen::bytes(1, 60));
    packet.trailer = trailer;
    reach("a long header", packet.header.kind != model::Kind::one_rtt);
    return rules::seals_and_opens(packet);
  });
}

TEST(Protection, EveryChangedBitIsRejected) {
  for_all({24}, [] {
    gen::SealablePacket packet;
    packet.payload = packet.payload.first(std::min<std::size_t>(packet.payload.size(), 8));
    for (std::size_t bit = 8 * packet.sealed().size(); bit-- > 0;) {
      if (auto verdict = rules::changed_bit_is_rejected(packet, bit); !verdict) {
        note(text("payload cut to 8 bytes; bit ", bit));
        return verdict;
      }
    }
    return rules::Verdict{};
  });
}

TEST(Protection, AChangedBitOfALargePacketIsRejected) {
  for_all({200}, [] {
    const gen::SealablePacket packet;
    return rules::changed_bit_is_rejected(packet, shown("bit", gen::below(1U << 18)));
  });
}

TEST(Protection, RoomIsRespected) {
  for_all({150}, [] {
    const gen::SealablePacket packet;
    return rules::room_is_respected(packet, shown("missing", gen::number(2000)));
  });
}

TEST(Protection, EveryLimitIsKept) {
  for_all({8}, [] {
    const gen::SealablePacket packet;
    for (std::size_t place = 0; place < rules::kLimitPlaces; ++place)
      QUICVET_CHECK(rules::limit_is_kept(place, packet));
    return rules::Verdict{};
  });
}

TEST(Keys, SecretsAreTheModels) {
  for_each_combination(
      [](const rules::PacketCase& packet) { return rules::secrets_agree(packet.key_source()); });
  for_all({100}, [] { return rules::secrets_agree(gen::SealablePacket().key_source()); });
}

TEST(Keys, CiphersAreTheModels) {
  for_all({300, {"shorter than a tag", "empty"}}, [] {
    const gen::SealablePacket packet;
    reach("shorter than a tag", packet.payload.size() < 16);
    reach("empty", packet.payload.empty());
    return rules::ciphers_agree(packet.key_source(),
                                shown("earlier suite", gen::element_of(model::kSuites)),
                                packet.header.number, packet.header.dcid, packet.payload);
  });
}

TEST(Equivalence, V1AndV2InEveryCombination) {
  for_each_combination([](const rules::PacketCase& packet) {
    QUICVET_CHECK(rules::equivalent_in(packet, model::versions()[0]));
    return rules::equivalent_in(packet, model::versions()[1]);
  });
}

TEST(Equivalence, AnyPacketInAnyOtherVersion) {
  for_all({200}, [] {
    const gen::SealablePacket packet;
    return rules::equivalent_in(packet, other_version());
  });
}

TEST(Retry, IsTheModelsAndVerifiesOnlyAsItIs) {
  for_all({300, {"ID of 21 bytes", "empty original ID", "no token"}}, [] {
    const Buffer original = shown("original DCID", gen::bytes(0, 21));
    const Buffer dcid = shown("DCID", gen::bytes(0, 21));
    const Buffer scid = shown("SCID", gen::connection_id());
    const Buffer token = shown("token", gen::bytes(0, 100));
    reach("ID of 21 bytes", original.size() == 21);
    reach("empty original ID", original.empty());
    reach("no token", token.empty());
    const rules::RetryCase retry{
        &gen::version(), original, {{dcid}, {scid}, token, gen::byte(), gen::flag()}};
    note(text(retry.version->name, ", unused bits ", retry.retry.unused_bits, ", fixed bit ",
              retry.retry.fixed_bit));
    const model::Version& other = other_version();
    return rules::retry_agrees(retry, other, shown("place", gen::number(2000)));
  });
}

TEST(Retry, EveryChangedBitAndEveryLackOfRoomIsRejected) {
  const Buffer id{1, 2, 3};
  for (const model::Version& version : model::versions()) {
    for (std::size_t place = 0; place < std::size_t{8} * (7 + 3 * 3 + 16); ++place) {
      const rules::Verdict verdict = rules::retry_agrees({&version, id, {{id}, {id}, id}},
                                                         model::versions()[place % 4], place);
      ASSERT_TRUE(verdict) << version.name << ", place " << place << ": " << verdict.report();
    }
  }
}

}  // namespace
}  // namespace quicvet::props
