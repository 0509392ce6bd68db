// Another implementation agrees that the outputs authenticate.
#include "fuzz/mutator/tests/support.h"

namespace quicvet::mutator_test {
namespace {

constexpr int kSampleSize = 100;

// For text2pcap: the first outputs that look like an Initial of that version, sealed well or not.
std::string sample_as_hex(Version version) {
  const Mutator mutator;
  const std::array inputs{datagram("ngtcp2-v1-retry-1"), datagram("chromium-to-lsquic-v2-1"),
                          datagram("firefox-to-lsquic-compatible-v1-to-v2-1")};
  std::string dump;
  for (std::uint64_t seed = 0, taken = 0; taken < kSampleSize; ++seed) {
    const Buffer output = mutator.mutate(inputs[seed % inputs.size()], seed);
    const auto packet = wire::parse_packet(output);
    if (!packet || packet->type != PacketType::initial || packet->version != version) continue;
    ++taken;
    dump += "000000";
    for (const std::uint8_t byte : output) dump += " " + to_hex(Bytes(&byte, 1));
    dump += "\n";
  }
  return dump;
}

// tshark shows frames only of a packet whose tag it verified.
int decrypted_by_tshark(const std::string& dump) {
  const ScratchFile file(dump);
  const std::string command = text("text2pcap -q -u 50000,443 '", file.path(),
                                   "' - | tshark -n -r - -d udp.port==443,quic -Y quic.frame");
  std::FILE* const lines = popen(command.c_str(), "r");
  int count = 0;
  for (int letter = 0; letter != EOF; letter = std::fgetc(lines)) count += letter == '\n';
  EXPECT_EQ(pclose(lines), 0) << command;
  return count;
}

TEST(Tshark, DecryptsMostOutputsOfV1AndV2) {
  if (std::system("command -v tshark && command -v text2pcap") != 0) GTEST_SKIP() << "no tshark";
  for (const Version version : {kVersion1, kVersion2}) {
    const int decrypted = decrypted_by_tshark(sample_as_hex(version));
    std::printf("%s: tshark decrypts %d of %d\n", text(version).c_str(), decrypted, kSampleSize);
    EXPECT_GE(decrypted, kSampleSize * 8 / 10) << text(version);
    EXPECT_LT(decrypted, kSampleSize) << "some seals are broken on purpose";
  }
}

}  // namespace
}  // namespace quicvet::mutator_test
