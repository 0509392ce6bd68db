#include "props/rules/wire/header.h"

#include <gtest/gtest.h>

#include "props/rules/wire/versions.h"
#include "props/tests/support/generators.h"
#include "props/tests/support/property.h"

namespace quicvet::props {
namespace {

model::Receiver any_receiver() {
  const model::Receiver receiver{gen::between(0, 21), gen::flag(), gen::flag(),
                                 gen::one_in(8) ? gen::below(4) : model::versions().size()};
  note(text("short DCID size ", receiver.short_dcid_size, ", greasing ", receiver.allows_greasing,
            ", other IDs ", receiver.keeps_other_ids, ", known versions ",
            receiver.known_versions));
  return receiver;
}

TEST(Header, InvariantsHoldInAnyVersion) {
  for_all({400, {"ID of 255 bytes", "empty ID", "cut short"}}, [] {
    const Buffer dcid = gen::bytes(0, 255);
    const Buffer datagram = shown("datagram", gen::maybe_damaged(gen::packet(dcid)));
    const auto header = model::long_header(datagram);
    reach("ID of 255 bytes", header && header->dcid.size() == 255);
    reach("empty ID", header && header->dcid.empty());
    reach("cut short", !header && !datagram.empty() && datagram[0] >= 0x80);
    return rules::invariants_agree(datagram, shown("short DCID size", dcid.size()));
  });
}

TEST(Header, PacketsParseAndWriteBack) {
  for_all({1500,
           {"kind 0", "kind 1", "kind 2", "kind 3", "kind 4", "kind 5", "kind 6", "dropped",
            "smallest body", "ID of 20 bytes"}},
          [] {
            const model::Receiver receiver = any_receiver();
            const Buffer datagram = shown(
                "datagram", gen::maybe_damaged(gen::packet(gen::bytes(receiver.short_dcid_size))));
            const auto packet = model::first_packet(datagram, receiver);
            reach(packet ? text("kind ", static_cast<int>(packet->kind)) : "dropped");
            reach("smallest body", packet && packet->has_number() && packet->body.size() == 20);
            reach("ID of 20 bytes",
                  packet && packet->has_number() && packet->header.dcid.size() == 20);
            return rules::packet_agrees(datagram, receiver);
          });
}

// A generated packet has room for its tag, so its Length is never as low as these.
TEST(Header, EveryLengthUpToThatOfASample) {
  for (const model::Version& version : model::versions()) {
    for (const model::Kind kind : {model::Kind::initial, model::Kind::handshake}) {
      Buffer datagram =
          model::header_bytes({.kind = kind, .version = &version, .number_size = 1}, 0);
      const std::size_t length_at = datagram.size() - 2;
      datagram.resize(64);
      for (std::uint8_t length = 0; length <= 21; ++length) {
        datagram[length_at] = length;
        const rules::Verdict verdict = rules::packet_agrees(datagram, {});
        ASSERT_TRUE(verdict) << version.name << ", Length " << +length << ": " << verdict.report();
      }
    }
  }
}

TEST(Header, AnErrorNamesTheFieldThatIsCutShort) {
  const auto expect_fields = [](Bytes whole,
                                std::initializer_list<std::pair<std::size_t, const char*>> fields) {
    std::size_t size = 0;
    for (const auto& [end, field] : fields) {
      for (; size < end; ++size) {
        const auto cut = wire::parse_packet(whole.first(size), {.short_dcid_size = 2});
        ASSERT_FALSE(cut) << size << " bytes";
        EXPECT_STREQ(cut.error().field, field) << size << " bytes";
      }
    }
  };
  expect_fields(Buffer{0xc0, 0, 0, 0, 1, 1, 0xdd, 1, 0x55, 0x40, 1, 0x77, 0x40, 20},
                {{1, "datagram"},
                 {5, "Version"},
                 {7, "Destination Connection ID"},
                 {9, "Source Connection ID"},
                 {11, "Token Length"},
                 {12, "Token"},
                 {14, "Length"}});
  expect_fields(Buffer{0x40, 0xdd, 0xdd, 0},
                {{1, "datagram"}, {3, "Destination Connection ID"}, {4, "packet"}});
}

TEST(Header, DatagramsSplitIntoTheirPackets) {
  for_all({1000, {"three packets", "bytes left over", "another ID", "1-RTT last"}}, [] {
    const model::Receiver receiver = any_receiver();
    Buffer datagram = gen::datagram();
    if (gen::one_in(4)) datagram.resize(datagram.size() + 50);
    const auto [packets, left_over] = model::split(datagram, receiver);
    reach("three packets", packets.size() == 3);
    reach("bytes left over", !packets.empty() && !left_over.empty());
    reach("another ID",
          packets.size() > 1 && !model::same(packets[0].header.dcid, packets[1].header.dcid));
    reach("1-RTT last", packets.size() > 1 && packets.back().kind == model::Kind::one_rtt);
    return rules::coalescing_agrees(shown("datagram", datagram), receiver);
  });
}

TEST(Versions, EveryRowIsTheModels) {
  for (const model::Version& version : model::versions()) {
    const rules::Verdict verdict = rules::version_row_agrees(version);
    EXPECT_TRUE(verdict) << verdict.report();
  }
}

TEST(Versions, ListsHoldWholeVersions) {
  for_all({200, {"empty", "cut short"}}, [] {
    const Buffer list = shown("list", gen::maybe_damaged(gen::version_list(0, 6)));
    reach("empty", list.empty());
    reach("cut short", list.size() % 4 != 0);
    return rules::version_list_agrees(list);
  });
}

TEST(VersionNegotiation, ParsesAndWritesBack) {
  for_all({300, {"empty list", "ID of 255 bytes", "0x40 clear"}}, [] {
    const Buffer dcid = gen::bytes(0, 255);
    const Buffer scid = gen::bytes(0, 255);
    const Buffer list = gen::version_list(0, 4);
    const auto first_byte = static_cast<std::uint8_t>(0x80 | gen::byte());
    reach("empty list", list.empty());
    reach("ID of 255 bytes", scid.size() == 255);
    reach("0x40 clear", first_byte < 0xc0);
    return rules::version_negotiation_agrees(
        shown("datagram",
              gen::maybe_damaged(model::long_header_bytes({first_byte, 0, dcid, scid, list}))));
  });
}

TEST(VersionNegotiation, AnswersAnyLongHeader) {
  for_all({200}, [] {
    const Buffer datagram = shown("datagram", gen::packet(gen::bytes(0, 255)));
    const Buffer list = shown("list", gen::version_list(0, 4));
    return rules::answer_echoes_ids(datagram, list, shown("random bits", gen::byte()));
  });
}

}  // namespace
}  // namespace quicvet::props
