#include <gmock/gmock.h>

#include "fuzz/capture/checks/rules.h"
#include "fuzz/capture/checks/text_forms.h"
#include "fuzz/capture/files/pcap_writer.h"
#include "fuzz/support/as_text.h"
#include "fuzz/support/frames.h"

namespace quicvet::capture {
namespace {

using testing::HasSubstr;

// A VN packet that lists v1, and the headers that carry it.
const std::string kVnPacket = "c00000000001aa01bb00000001";
const std::string kUdpPart = "01bbc35000150000" + kVnPacket;
const std::string kIpv4Part = "450000290000000040110000c0000202c0000201" + kUdpPart;
const std::string kIpv6Addresses =
    "20010db800000000000000000000000220010db8000000000000000000000001";

std::string report_on(const std::string& hex) {
  return follow_all(from_hex(hex).value()).description();
}

std::string hex32(std::size_t value) { return hex_number(value, 8).substr(2); }

std::string pcap_of(std::size_t link_type, const std::vector<std::string>& frames) {
  std::string file = "a1b2c3d4000200040000000000000000" + hex32(65535) + hex32(link_type);
  for (const std::string& frame : frames) {
    file += "0000000000000000" + hex32(frame.size() / 2) + hex32(frame.size() / 2) + frame;
  }
  return file;
}

std::string block_of(std::size_t type, std::string body) {
  body.resize((body.size() + 7) / 8 * 8, '0');
  return hex32(type) + hex32(body.size() / 2 + 12) + body + hex32(body.size() / 2 + 12);
}

const std::string kSection = block_of(0x0a0d0d0a, "1a2b3c4d00010000ffffffffffffffff");
const std::string kRawInterface = block_of(1, "0065000000000000");
const std::string kPacketBlock = block_of(6, std::string(24, '0') + "0000002900000029" + kIpv4Part);

TEST(CaptureFile, EveryFormReadsBack) {
  for (std::uint8_t flags = 0; flags < 32; ++flags) {
    for (std::uint8_t link = 0; link < PcapForm::kLinks; ++link) {
      for (std::uint8_t container = 0; container < PcapForm::kContainers; ++container) {
        Buffer payload(201, 0xab);
        payload.insert(payload.end(), {1, link, container, flags});
        const rules::Verdict verdict = capture_forms_agree(payload);
        ASSERT_TRUE(verdict) << verdict.report();
      }
    }
  }
}

TEST(CaptureFile, WritesChecksumsAndTimes) {
  PcapWriter writer({.link = PcapForm::Link::raw, .big_endian = true});
  writer.take();
  writer.add({example_address(4, 1, 50000), example_address(4, 2, 443)}, Buffer{1, 2, 3},
             5'000'007);
  EXPECT_EQ(to_hex(writer.take()),
            "00000005000000070000001f0000001f"
            "4500001f000100004011f6c9c0000201c0000202c35001bb000bb2c6010203");
}

TEST(CaptureFile, RarerHeaders) {
  const std::vector<std::string> files{
      pcap_of(9, {"21" + kIpv4Part}),
      pcap_of(50, {"ff030021" + kIpv4Part}),
      pcap_of(108, {"00000002" + kIpv4Part}),
      pcap_of(0x24000000 + 228, {kIpv4Part + "ffff"}),
      pcap_of(101, {"6000000000290440" + kIpv6Addresses + kIpv4Part}),
      "a1b2cd34" + pcap_of(101, {}).substr(8) + "00000000000000000000002900000029" +
          std::string(16, '0') + kIpv4Part,
      kSection + kRawInterface + block_of(2, std::string(24, '0') + "0000002900000029" + kIpv4Part),
  };
  for (const std::string& file : files) {
    EXPECT_THAT(report_on(file), HasSubstr("frame 1: 13 bytes, 192.0.2.2:443 > 192.0.2.1:50000"))
        << file;
  }
  // A routing header, an authentication header and a fragment header for a whole packet.
  EXPECT_THAT(report_on(pcap_of(229, {"6000000000312b40" + kIpv6Addresses + "3300000000000000" +
                                      "2c0100000000000000000000" + "1100000000000001" + kUdpPart})),
              HasSubstr("frame 1: 13 bytes, [2001:db8::2]:443 > [2001:db8::1]:50000"));
}

TEST(CaptureFile, FragmentsOfDifferentPacketsStayApart) {
  const auto fragment = [](const char* size, const char* id_and_offset,
                           const std::string& content) {
    return text("4500", size, id_and_offset, "40110000c0000202c0000201", content);
  };
  const std::string report =
      report_on(pcap_of(101, {fragment("0024", "00012000", kUdpPart.substr(0, 32)),
                              fragment("0019", "00020002", "bb6b3343cf"),
                              fragment("0019", "00010002", kUdpPart.substr(32))}));
  EXPECT_THAT(report, HasSubstr("frame 3: 13 bytes"));
  EXPECT_THAT(report, HasSubstr("supported: 0x00000001"));
  EXPECT_THAT(report, HasSubstr("2 holding only an IP fragment"));
}

TEST(CaptureFile, FramesAreCountedOverSectionsAndOtherBlocks) {
  PcapWriter little_endian({.container = PcapForm::Container::pcapng});
  little_endian.add({example_address(4, 1, 1), example_address(4, 2, 2)}, *from_hex(kVnPacket));
  const std::string report =
      report_on(kSection + kRawInterface + block_of(4, "00000000") + block_of(0xbad, "00000000") +
                kPacketBlock + to_hex(little_endian.take()));
  EXPECT_THAT(report, HasSubstr("frame 2: 13 bytes"));
  EXPECT_THAT(report, HasSubstr("frame 3: 13 bytes"));
}

TEST(CaptureFile, JoinedFilesAreReadWhole) {
  const std::vector<std::string> forms{pcap_of(101, {kIpv4Part}),
                                       pcap_of(0, {"02000000" + kIpv4Part}),
                                       kSection + kRawInterface + kPacketBlock};
  for (const std::string& first : forms) {
    for (const std::string& second : forms) {
      EXPECT_THAT(report_on(text(first, pcap_of(1, {}), second)),
                  testing::AllOf(HasSubstr("frame 2: 13 bytes"), Not(HasSubstr("the capture is"))));
    }
    EXPECT_THAT(report_on(first + pcap_of(1, {}).substr(0, 40)),
                HasSubstr("damaged after frame 1: the pcap file header is cut short"));
  }
}

TEST(CaptureFile, DamageKeepsWhatCameBefore) {
  const std::string pcapng = kSection + kRawInterface + kPacketBlock;
  for (const auto& [file, warning] : std::vector<std::pair<std::string, std::string>>{
           {pcap_of(101, {kIpv4Part}) + "0000", "cut short after frame 1"},
           {pcap_of(101, {kIpv4Part}) + std::string(32, 'f'), "a record claims 4294967295 bytes"},
           {pcapng + kPacketBlock.substr(0, 40), "cut short after frame 1"},
           {pcapng + "000000060000000d00000000", "a block claims 13 bytes"},
           {pcapng + "000000060000000c00000010", "two lengths"},
           {pcapng + block_of(6, "00000001"), "interface 1, which is undefined"},
           {pcapng + block_of(6, "00000000"), "longer than its block"},
           {pcapng + block_of(10, "544c534b00000009"), "secrets are longer"},
           {pcapng + block_of(10, "544c534b000000026162"), "embedded secrets: it is no key log"},
       }) {
    EXPECT_THAT(report_on(file),
                testing::AllOf(HasSubstr("frame 1: 13 bytes"), HasSubstr(warning)));
  }
}

TEST(CaptureFile, EmbeddedSecretsHaveTheLimitOfAKeyLog) {
  PcapWriter writer({.container = PcapForm::Container::pcapng});
  writer.add_secrets(std::string(2 << 20, 'a'));
  EXPECT_THAT(follow_all(writer.take()).description(),
              HasSubstr("embedded secrets: line 1 is longer than the limit of 1 MiB"));
}

TEST(CaptureFile, OtherFilesAreRefusedWithTheCause) {
  for (const auto& [file, cause] : std::vector<std::pair<std::string, std::string>>{
           {"", "it is empty"},
           {to_hex(as_bytes("0000  c0 00 00 00\n0004  01")) + "000a",
            "line 2 has a control character"},
           {"d4c3b2a10200", "pcap file header is cut short"},
           {"0a0d0d0a0000001c00000000", "no byte-order magic"},
           {pcap_of(127, {"00"}), "link type 127 is not supported"},
           {"28b52ffd00", "zstd -dc"},
           {"89504e470d0a1a0a", "an image"},
           {std::string(200, '0'), "100 bytes and starts with 0000000000000000"},
           {to_hex(as_bytes("not a capture\n")), "holds no hex"},
           {to_hex(as_bytes("c0ffee")), "holds no QUIC packet: Version is cut short"},
       }) {
    const Followed followed = follow_all(from_hex(file).value());
    ASSERT_FALSE(followed.totals) << file;
    EXPECT_THAT(followed.totals.error(), HasSubstr(cause));
  }
}

TEST(CaptureFile, PastedHexMayHoldTheWholeFrame) {
  for (const std::string& pasted :
       {kVnPacket, kIpv4Part, std::string(24, '0') + "0800" + kIpv4Part}) {
    EXPECT_THAT(follow_all(as_utf16(pasted + "\n")).description(), HasSubstr("dcid aa, scid bb"));
  }
}

TEST(FrameWalk, KnowsWhereEveryFrameEnds) {
  const std::string eight = "0102030405060708";
  const std::vector<std::string> frames{"0000",
                                        "01",
                                        "02050001000101",
                                        "0305000000010203",
                                        "04010203",
                                        "050102",
                                        "060002aabb",
                                        "0701aa",
                                        "0a0401aa",
                                        "0b0401aa",
                                        "0e04410001aa",
                                        "0f040101aa",
                                        "1001",
                                        "110102",
                                        "1201",
                                        "1301",
                                        "1401",
                                        "150102",
                                        "1601",
                                        "1701",
                                        "18010001aa" + eight + eight,
                                        "1901",
                                        "1a" + eight,
                                        "1b" + eight,
                                        "1c0a0601aa",
                                        "1d0001aa",
                                        "1e",
                                        "3101aa"};
  for (const std::string& frame : frames) {
    const Buffer payload = from_hex(frame + "1e").value();
    wire::Reader reader(payload);
    EXPECT_TRUE(take_frame(reader)) << frame;
    EXPECT_EQ(to_hex(reader.rest()), "1e") << frame;
    wire::Reader cut(Bytes(payload).first(payload.size() - 2));
    EXPECT_TRUE(!take_frame(cut) || frame == "0000") << frame;
  }
  for (const char* to_the_end : {"08041e", "09041e", "0c04011e", "0d04011e", "301e"}) {
    const Buffer payload = from_hex(to_the_end).value();
    wire::Reader reader(payload);
    EXPECT_TRUE(take_frame(reader) && reader.empty()) << to_the_end;
  }
}

}  // namespace
}  // namespace quicvet::capture
