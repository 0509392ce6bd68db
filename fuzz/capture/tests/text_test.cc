#include <gmock/gmock.h>

#include "fuzz/capture/checks/text_forms.h"
#include "fuzz/capture/files/hex_text.h"
#include "fuzz/capture/files/pcap_writer.h"
#include "fuzz/support/as_text.h"
#include "fuzz/support/key_log.h"
#include "fuzz/support/text_file.h"
#include "props/rules/text.h"

namespace quicvet::capture {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

// The datagrams in hex with a space after each, or the complaint.
std::string read_hex(std::string_view pasted) {
  const auto datagrams = parse_hex_text(pasted);
  if (!datagrams) return datagrams.error();
  std::string all;
  for (const Buffer& datagram : *datagrams) all += to_hex(datagram) + " ";
  return all;
}

TEST(Text, EveryEncodingReadsAlike) {
  const std::string expected = "ab c\nd\n";
  EXPECT_EQ(decode_text(as_utf16(expected)), expected);
  EXPECT_EQ(decode_text(as_utf16(expected, true)), expected);
  EXPECT_EQ(decode_text(Bytes(as_utf16(expected)).subspan(2)), expected);
  EXPECT_EQ(decode_text(Bytes(as_utf16(expected, true)).subspan(2)), expected);
  EXPECT_EQ(decode_text(*from_hex("fffe00006100000062000000")), "ab");
  EXPECT_EQ(decode_text(*from_hex("efbbbf6162c2a0630d640d0a1a")), expected);
  EXPECT_EQ(decode_text(*from_hex("6162a0630a64e2808b0a0000")), expected);
  EXPECT_EQ(decode_text(*from_hex("636166e90a")), "caf?\n");
  EXPECT_EQ(decode_text(*from_hex("c00000000108")), std::nullopt);
  EXPECT_EQ(decode_text(as_bytes("a\x1b[2J")), std::nullopt);
}

TEST(Text, Utf8KeepsEveryCharacter) {
  // a, u with diaeresis, the euro sign, a musical clef, CR, LF; from iconv.
  for (const char* file : {"61c3bce282acf09d849e0d0a", "efbbbf61c3bce282acf09d849e0d0a",
                           "fffe6100fc00ac2034d81edd0d000a00", "feff006100fc20acd834dd1e000d000a",
                           "fffe000061000000fc000000ac2000001ed101000d0000000a000000",
                           "0000feff00000061000000fc000020ac0001d11e0000000d0000000a"}) {
    EXPECT_EQ(to_hex(as_bytes(to_utf8(*from_hex(file)))), "61c3bce282acf09d849e0d0a") << file;
  }
  EXPECT_EQ(to_utf8(*from_hex("7b002200fc00")), "{\"\u00fc");
  EXPECT_EQ(to_utf8(*from_hex("fc80939f")), "\u00fc\u20ac\u201c\u0178");
  EXPECT_EQ(to_utf8(*from_hex("c0af")), "\u00c0\u00af");
  EXPECT_EQ(to_utf8(*from_hex("fffe34d8610062")), "\ufffda\ufffd");
}

TEST(HexText, RefusesWhatWouldFillTheMemory) {
  EXPECT_EQ(read_hex("00\n" + std::string(kMaxLineSize, '0')),
            "line 2 is longer than the limit of 1 MiB");
  std::string repeats;
  for (int i = 0; i < 300; ++i)
    repeats += "000000 " + std::string(4, '0') + " 0000 0000 0000 0000 0000 0000 0000\n*\n00fff0\n";
  EXPECT_THAT(read_hex(repeats), HasSubstr("the repeats spell more than 16 MiB"));
}

TEST(HexText, ReadsWhatPeoplePaste) {
  for (const char* pasted : {
           "c000000001088394c8f03e51570800006162",
           "0xC000000001088394C8F03E51570800006162\n\n",
           "~~~\n   c000000001088394c8f03e5157080000 6162\n~~~\n",
           "Client Initial, frame 12:\nc0000000010883\n\n94c8f03e51570800006\n162",
           "c0 00000001 08 8394c8f03e515708 # the ID\n00 00 6162 // the rest",
           "c0-00-00-00-01-08-83-94-c8-f0-3e-51-57-08-00-00-61-62",
           "Data: c0:00:00:00:01:08:83:94:c8:f0:3e:51:57:08:00:00:61:62",
           "uint8_t a[18] = {0xc0, 0x0, 0x0, 0x0, 0x1, 0x8, 0x83, 0x94, /* ..>Q\n*/\n"
           "0xc8, 0xf0, 0x3e, 0x51, 0x57, 0x8, 0x0, 0x0, 0x61, 0x62};",
           "p = b'\\xc0\\x00\\x00\\x00\\x01\\x08\\x83\\x94\\xc8\\xf0\\x3e\\x51\\x57\\x08\\x00\\x00"
           "\\x61\\x62'",
           "0000   c0 00 00 00 01 08 83 94 c8 f0 3e 51 57 08 00 00   ..........>QW...\n"
           "0010   61 62                                             ab\n",
           "00000000  c0 00 00 00 01 08 83 94  c8 f0 3e 51 57 08 00 00  |..........>QW...|\n"
           "00000010  61 62                                             |ab|\n00000012\n",
           "12:00:01.5 IP a.443 > b.5: UDP, length 18\n"
           " 0x0000:  c000 0000 0108 8394 c8f0 3e51 5708 0000  ..........>QW...\n"
           " 0x0010:  6162                                     ab\n",
           "0020  c0 00 00 00 01 08 83 94 c8 f0 3e 51 57 08 00 00\n0030  61 62\n",
       }) {
    EXPECT_EQ(read_hex(pasted), "c000000001088394c8f03e51570800006162 ") << pasted;
  }
}

TEST(HexText, FindsTheDatagramInALogLine) {
  const std::string digits(64, 'c');
  EXPECT_EQ(read_hex("2026-01-05 12:00:01 recv 32 " + digits + " (32 bytes)"), digits + " ");
  EXPECT_EQ(read_hex("{\"payload\": \"" + digits + "\", \"len\": 32}"), digits + " ");
}

TEST(HexText, ExpandsRepeatedRows) {
  EXPECT_EQ(read_hex("000000 c0 00\n000002 11 22\n*\n000008 33\n000009"), "c00011221122112233 ");
}

TEST(HexText, SeparatesDatagrams) {
  EXPECT_EQ(read_hex("0000  c0 01\n\nPacket two\n0000  40 02\n"), "c001 4002 ");
  EXPECT_EQ(read_hex("0000  c0 01\nDecrypted QUIC (3 bytes):\n0000  06 00\n0002  01\n0000  40 02"),
            "c001 4002 ");
  EXPECT_EQ(read_hex("char a[] = {\n0xc0, 0x01\n};\nint a_len = 12;\nchar b[] = {0x40, 0x02};"),
            "c001 4002 ");
  const std::string initial(2400, 'c');
  EXPECT_EQ(read_hex(initial + "\n4002\n"), initial + " 4002 ");
}

TEST(HexText, NamesWhatIsWrong) {
  EXPECT_EQ(read_hex("c000 0000\n01zz 8394"), "line 2: \"01zz\" is not hex");
  EXPECT_EQ(read_hex("c0000000O1088394c8f03e5157080000 6162"),
            "line 1: \"c0000000O1088394c8f03e51\" is not hex");
  EXPECT_EQ(read_hex("c0 00 00 00 01 08 83 94 c8 f0 3e 5l\n00"), "line 1: \"5l\" is not hex");
  EXPECT_EQ(read_hex("192, 0, 0, 0, 1"), "line 1: \"192\" has an odd number of hex digits");
  EXPECT_EQ(read_hex("c00"), "it has an odd number of hex digits (3)");
  EXPECT_THAT(read_hex("b'\\xc0-\\x00'"), HasSubstr("mixes"));
  EXPECT_EQ(read_hex("Dear all, a bad day."), "it holds no hex");
  EXPECT_EQ(read_hex("0000  c0 00\n0004  01"),
            "line 2: the offset is 0x04, but the bytes end at 0x02");
  EXPECT_THAT(read_hex("0000000 00c0 0000\n0000004"), HasSubstr("swap the bytes"));
}

std::string log_line(std::string_view label, char random, std::size_t secret_digits) {
  return text(label, " ", std::string(64, random), " ", std::string(secret_digits, 'e'), "\n");
}

TEST(KeyLog, PutsEachSecretInItsPlace) {
  std::string file = "# comment\n\n";
  char digit = '1';
  for (const char* label : {"CLIENT_EARLY_TRAFFIC_SECRET", "client_handshake_traffic_secret",
                            "QUIC_SERVER_HANDSHAKE_TRAFFIC_SECRET", "CLIENT_TRAFFIC_SECRET_0",
                            "SERVER_TRAFFIC_SECRET_0", "EXPORTER_SECRET"}) {
    file += text(label, "\t", std::string(64, 'A'), "  ", std::string(64, digit++), " \n");
  }
  KeyLog log;
  EXPECT_THAT(log.add(as_utf16(file + file)).value(), IsEmpty());
  ASSERT_EQ(log.sessions().size(), 1U);
  EXPECT_THAT(log.sessions().begin()->first, testing::Each(0xaa));
  EXPECT_EQ(log.sessions().begin()->second,
            (SessionSecrets{{Buffer(32, 0x11), Buffer(32, 0x22), Buffer(32, 0x33), Buffer(32, 0x44),
                             Buffer(32, 0x55)}}));
}

TEST(KeyLog, StrayBytesAndColoursLoseNoSecret) {
  const std::string line = log_line("\x1b[1;32mCLIENT_TRAFFIC_SECRET_0\x1b[0m", 'a', 64);
  KeyLog log;
  EXPECT_THAT(log.add(as_bytes("# \xc1\x81\x01\n" + std::string(1, '\0') + line)).value(),
              IsEmpty());
  EXPECT_EQ(log.sessions().size(), 1U);
}

TEST(KeyLog, ACutLineLosesNothingElse) {
  const std::string whole = log_line("CLIENT_TRAFFIC_SECRET_0", 'a', 96);
  for (std::size_t kept = 1; kept < whole.size(); ++kept) {
    KeyLog log;
    ASSERT_TRUE(log.add(as_bytes(whole + whole.substr(0, kept))));
    EXPECT_EQ(log.sessions().begin()->second.of(PacketType::one_rtt, Role::client),
              Buffer(48, 0xee))
        << kept;
  }
  EXPECT_THAT(KeyLog().add(as_bytes(whole + whole.substr(0, 100))).value(),
              ElementsAre("line 2 of the key log is cut or malformed and was passed over"));
}

TEST(KeyLog, AnEndlessLineIsRefusedAtOnce) {
  std::size_t given = 0;
  const auto refusal = KeyLog().add([&](MutableBytes space) {
    std::ranges::fill(space, 'a');
    given += space.size();
    return space.size();
  });
  EXPECT_EQ(refusal.error(), "line 1 is longer than the limit of 1 MiB");
  EXPECT_LE(given, 2 * kMaxLineSize);
}

TEST(KeyLog, IsReadInPiecesWithoutLoss) {
  std::string file;
  for (std::uint64_t i = 0; i < 3500; ++i) {
    file += text("CLIENT_TRAFFIC_SECRET_0 ", hex_number(i, 64).substr(2), " ", std::string(64, 'e'),
                 "\n");
  }
  KeyLog log;
  EXPECT_THAT(log.add(as_utf16(file + "cut")).value(), ElementsAre(HasSubstr("line 3501 ")));
  EXPECT_EQ(log.sessions().size(), 3500U);
}

TEST(KeyLog, SaysWhenAFileIsOfNoUse) {
  EXPECT_THAT(KeyLog().add(as_bytes(log_line("CLIENT_RANDOM", 'a', 96))).value(),
              ElementsAre(HasSubstr("no TLS 1.3 traffic secret")));
  EXPECT_THAT(KeyLog().add(Bytes{}).value(), ElementsAre(HasSubstr("no TLS 1.3 traffic secret")));
  EXPECT_THAT(KeyLog().add(as_bytes("\n-----BEGIN KEY-----")).error(), HasSubstr("line 2"));
  EXPECT_THAT(KeyLog().add(PcapWriter({}).take()).error(), HasSubstr("not text"));
}

}  // namespace
}  // namespace quicvet::capture
