// Packets that open only with what the user gives, and the ways to give it.
#include "fuzz/mutator/tests/support.h"

namespace quicvet::mutator_test {
namespace {

using testing::HasSubstr;
using Opens = std::function<bool(const wire::Packet&)>;

constexpr const char* kFirefox = "firefox-to-lsquic-compatible-v1-to-v2";
constexpr const char* kFirefoxDcid = "4728bc9feee080890c41c4c3cc";

std::string key_log_path(const std::string& name) { return kData / "keys" / (name + ".keys"); }

std::string key_log_text(const std::string& name) {
  const Buffer bytes = read(key_log_path(name));
  return {bytes.begin(), bytes.end()};
}

crypto::Secret logged_secret(const std::string& name, const std::string& label) {
  const std::string log = key_log_text(name);
  const std::size_t start = log.rfind(label) + label.size() + 66;  // Past the client's random.
  const std::string digits = log.substr(start, log.find('\n', start) - start);
  return crypto::Secret::from(from_hex(digits).value()).value();
}

// How many of 200 outputs hold a packet that opens and is not as it was in the input.
int resealed(const Mutator& mutator, const Buffer& input, const Opens& opens,
             std::size_t short_dcid_size = 0) {
  int count = 0;
  for (const Buffer& output : mutator.outputs(input, 200)) {
    count += std::ranges::any_of(packets_of(output, short_dcid_size), [&](const auto& packet) {
      return opens(packet) && !holds(input, packet.bytes);
    });
  }
  return count;
}

Opens firefox_initial_from(Role sender) {
  return [sender](const wire::Packet& packet) {
    if (packet.type != PacketType::initial) return false;
    const Buffer dcid = from_hex(kFirefoxDcid).value();
    const auto keys = crypto::initial_keys(*packet.spec, {dcid}, sender);
    return open_with(keys, packet) || open_with(keys, packet, PacketNumber{857});
  };
}

Opens packet_under(PacketType type, const crypto::KeyMaterial& keys) {
  return
      [type, keys](const auto& packet) { return packet.type == type && open_with(keys, packet); };
}

Opens firefox_handshake() {
  const crypto::Secret secret = logged_secret(kFirefox, "SERVER_HANDSHAKE_TRAFFIC_SECRET");
  return packet_under(
      PacketType::handshake,
      crypto::derive_keys(*find_version(kVersion2), crypto::Suite::aes_128_gcm, secret));
}

Buffer firefox_frame(int frame) { return datagram(text(kFirefox, "-", frame)); }

TEST(Keys, TheOriginalDcidOpensAServersInitialAndALaterOneOfTheClient) {
  const Mutator mutator;
  EXPECT_EQ(resealed(mutator, firefox_frame(3), firefox_initial_from(Role::server)), 0);
  const Buffer dcid = from_hex(kFirefoxDcid).value();
  ASSERT_EQ(quicvet_mutator_add_original_dcid(mutator.get(), dcid.data(), dcid.size()), 0);
  EXPECT_GT(resealed(mutator, firefox_frame(3), firefox_initial_from(Role::server)), 160);
  // Packet number 858, in one byte.
  EXPECT_GT(resealed(mutator, firefox_frame(5), firefox_initial_from(Role::client)), 140);
}

TEST(Keys, AKeyLogOpensHandshakePacketsInEverySuite) {
  const std::vector<std::pair<std::string, crypto::Suite>> captures{
      {"ngtcp2-v1-aes256gcm", crypto::Suite::aes_256_gcm},
      {"ngtcp2-v1-chacha20", crypto::Suite::chacha20_poly1305},
      {"ngtcp2-v1-aes128ccm", crypto::Suite::aes_128_ccm}};
  for (const auto& [name, suite] : captures) {
    const Mutator mutator;
    ASSERT_EQ(quicvet_mutator_add_key_log(mutator.get(), key_log_path(name).c_str()), 0);
    const auto keys = crypto::derive_keys(*find_version(kVersion1), suite,
                                          logged_secret(name, "SERVER_HANDSHAKE_TRAFFIC_SECRET"));
    const Buffer input = read(kData / "keys" / (name + "-2.bin"));
    EXPECT_GT(resealed(mutator, input, packet_under(PacketType::handshake, keys)), 80) << name;
  }
}

TEST(Keys, ASecretOpensZeroRttPackets) {
  const crypto::Secret secret = logged_secret("ngtcp2-v1-0rtt", "CLIENT_EARLY_TRAFFIC_SECRET");
  const Opens opens = packet_under(
      PacketType::zero_rtt,
      crypto::derive_keys(*find_version(kVersion1), crypto::Suite::aes_128_gcm, secret));
  const Mutator mutator;
  EXPECT_EQ(resealed(mutator, datagram("ngtcp2-v1-0rtt-1"), opens), 0);
  ASSERT_EQ(quicvet_mutator_add_secret(mutator.get(), QUICVET_SECRET_0RTT, secret.bytes().data(),
                                       secret.bytes().size()),
            0);
  EXPECT_GT(resealed(mutator, datagram("ngtcp2-v1-0rtt-1"), opens), 30);
}

TEST(Keys, AOneRttPacketOpensAfterAKeyUpdate) {
  const std::string name = "ngtcp2-v1-key-update";
  const VersionSpec& spec = *find_version(kVersion1);
  const auto suite = crypto::Suite::aes_128_gcm;
  const crypto::Secret first = logged_secret(name, "CLIENT_TRAFFIC_SECRET_0");
  auto keys = crypto::derive_keys(spec, suite, crypto::next_secret(spec, suite, first));
  keys.header_key = crypto::derive_keys(spec, suite, first).header_key;
  const Mutator mutator;
  ASSERT_EQ(quicvet_mutator_add_key_log(mutator.get(), key_log_path(name).c_str()), 0);
  const Buffer input = read(kData / "keys" / (name + "-16.bin"));
  EXPECT_GT(resealed(mutator, input, packet_under(PacketType::one_rtt, keys), 18), 120);
}

TEST(Keys, AKeyLogReadsTheSameAsPeopleSaveIt) {
  const std::string clean = key_log_text(kFirefox);
  const std::string needed = clean.substr(clean.rfind("SERVER_HANDSHAKE"));
  std::string crlf = "\xef\xbb\xbf";
  std::string utf16 = "\xff\xfe";
  std::string upper;
  for (const char letter : needed) {
    crlf += letter == '\n' ? "\r\n" : std::string(1, letter);
    utf16 += {letter, '\0'};
    upper += static_cast<char>(std::toupper(letter));
  }
  const auto outputs_with = [](const std::string& log) {
    const Mutator mutator;
    EXPECT_EQ(quicvet_mutator_add_key_log(mutator.get(), ScratchFile(log).path()), 0);
    return mutator.outputs(firefox_frame(4), 20);
  };
  const std::vector<Buffer> expected = outputs_with(needed);
  EXPECT_NE(expected, Mutator().outputs(firefox_frame(4), 20));
  for (const std::string& log : {crlf, utf16, upper, needed + needed + needed.substr(0, 120)}) {
    EXPECT_EQ(outputs_with(log), expected);
  }
}

TEST(Keys, BadKeysAreRefusedWithTheCause) {
  const Mutator mutator;
  const Buffer bytes(48);
  const auto cause = [&mutator](int status) { return status == -1 ? mutator.error() : "accepted"; };
  quicvet_mutator* const raw = mutator.get();
  EXPECT_THAT(cause(quicvet_mutator_add_original_dcid(raw, bytes.data(), 21)), HasSubstr("not 21"));
  EXPECT_THAT(cause(quicvet_mutator_add_secret(raw, QUICVET_SECRET_1RTT, bytes.data(), 31)),
              HasSubstr("32 or 48"));
  EXPECT_THAT(cause(quicvet_mutator_add_secret(raw, 9, bytes.data(), 32)), HasSubstr("no level 9"));
  EXPECT_THAT(cause(quicvet_mutator_add_key_log(raw, (kData / "absent").c_str())),
              HasSubstr("No such file"));
  EXPECT_THAT(cause(quicvet_mutator_add_key_log(raw, kData.c_str())), HasSubstr("directory"));
  EXPECT_THAT(cause(quicvet_mutator_add_key_log(raw, (kData / "README.md").c_str())),
              HasSubstr("no TLS 1.3 traffic secret"));
  const ScratchFile one_line(std::string(2 << 20, 'a'));
  EXPECT_THAT(
      cause(quicvet_mutator_add_key_log(raw, one_line.path())),
      testing::AllOf(HasSubstr(one_line.path()), HasSubstr("longer than the limit of 1 MiB")));
  EXPECT_THAT(cause(quicvet_mutator_add_seed_folder(raw, (kData / "absent").c_str())),
              HasSubstr("No such file"));
  EXPECT_THAT(cause(quicvet_mutator_add_seed_folder(raw, (kData / "keys").c_str())),
              HasSubstr("first Initial"));
}

TEST(Keys, TheLimitOnIdsIsReported) {
  const Mutator mutator;
  std::array<std::uint8_t, 2> id{};
  int added = 0;
  while (added < 5000 && quicvet_mutator_add_original_dcid(mutator.get(), id.data(), 2) == 0) {
    ++added;
    id = {static_cast<std::uint8_t>(added >> 8), static_cast<std::uint8_t>(added)};
  }
  EXPECT_EQ(added, 4096);
  EXPECT_THAT(mutator.error(), HasSubstr("more than 4096 connection IDs"));
}

TEST(Keys, TheEnvironmentGivesThemToo) {
  const auto read_with = [](const Mutator& mutator, const char* name, const std::string& value) {
    setenv(name, value.c_str(), 1);
    const int status = quicvet_mutator_read_environment(mutator.get());
    unsetenv(name);
    return status;
  };
  const Mutator listed;
  const Mutator from_seeds;
  ASSERT_EQ(read_with(listed, "QUICVET_MUTATOR_DCIDS", text("01:AB, 0x", kFirefoxDcid)), 0);
  ASSERT_EQ(read_with(from_seeds, "QUICVET_MUTATOR_SEEDS", kData / "datagrams"), 0);
  EXPECT_GT(resealed(listed, firefox_frame(3), firefox_initial_from(Role::server)), 160);
  EXPECT_GT(resealed(from_seeds, firefox_frame(3), firefox_initial_from(Role::server)), 160);

  ASSERT_EQ(read_with(listed, "QUICVET_MUTATOR_KEYLOG", key_log_path(kFirefox)), 0);
  EXPECT_GT(resealed(listed, firefox_frame(4), firefox_handshake()), 140);

  EXPECT_EQ(read_with(listed, "QUICVET_MUTATOR_DCIDS", "0102,xyz"), -1);
  EXPECT_EQ(listed.error(), "QUICVET_MUTATOR_DCIDS: ID 2 is not pairs of hex digits");
}

}  // namespace
}  // namespace quicvet::mutator_test
