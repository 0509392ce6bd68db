// The published answers that the self-check compares with, in hex.
#pragma once

#include <array>
#include <string_view>

#include "lib/crypto/suite.h"
#include "lib/wire/version.h"

namespace quicvet::selftest {

inline constexpr std::string_view kSampleDcid = "8394c8f03e515708";
inline constexpr std::string_view kSampleSecret =
    "9ac312a7f877468ebe69422748ad00a15443f18203a07d6060f688f30f21632b";
inline constexpr std::uint64_t kSampleShortNumber = 654360564;

// Appendix A of a version's specification.
struct VersionAnswers {
  std::string_view source;
  Version version;
  std::string_view client_keys;  // The key, the IV and the header protection key.
  std::string_view server_initial;
  std::string_view retry;
  std::string_view chacha20_packet;
  std::string_view next_secret;
};

inline constexpr std::array kVersionAnswers{
    VersionAnswers{
        "RFC 9001 appendix A",
        {0x00000001},
        "1f369613dd76d5467730efcbe3b1a22dfa044b2f42a3fd3b46fb255c9f50449e04a0e810283a1e9933adedd2",
        "cf000000010008f067a5502a4262b5004075c0d95a482cd0991cd25b0aac406a5816b6394100f37a1c697975"
        "54780bb38cc5a99f5ede4cf73c3ec2493a1839b3dbcba3f6ea46c5b7684df3548e7ddeb9c3bf9c73cc3f3bde"
        "d74b562bfb19fb84022f8ef4cdd93795d77d06edbb7aaf2f58891850abbdca3d20398c276456cbc42158407d"
        "d074ee",
        "ff000000010008f067a5502a4262b5746f6b656e04a265ba2eff4d829058fb3f0f2496ba",
        "4cfe4189655e5cd55c41f69080575d7999c25a5bfb",
        "1223504755036d556342ee9361d253421a826c9ecdf3c7148684b36b714881f9"},
    VersionAnswers{
        "RFC 9369 appendix A",
        {0x6b3343cf},
        "8b1a0bc121284290a29e0971b5cd045d91f73e2351d8fa91660e909f45b95e15235d6f45a6b19cbcb0294ba9",
        "dc6b3343cf0008f067a5502a4262b5004075d92faaf16f05d8a4398c47089698baeea26b91eb761d9b89237b"
        "bf87263017915358230035f7fd3945d88965cf17f9af6e16886c61bfc703106fbaf3cb4cfa52382dd16a393e"
        "42757507698075b2c984c707f0a0812d8cd5a6881eaf21ceda98f4bd23f6fe1a3e2c43edd9ce7ca84bed8521"
        "e2e140",
        "cf6b3343cf0008f067a5502a4262b5746f6b656ec8646ce8bfe33952d955543665dcc7b6",
        "5558b1c60ae7b6b932bc27d786f4bc2bb20f2162ba",
        "c69374c49e3d2a9466fa689e49d476db5d0dfbc87d32ceeaa6343fd0ae4c7d88"},
    VersionAnswers{
        "draft-ietf-quic-tls-29 appendix A",
        {0xff00001d},
        "175257a31eb09dea9366d8bb79ad80ba6b26114b9cba2b63a9e8dd4f9ddd12c994c0698b89374a9c077a3077",
        "caff00001d0008f067a5502a4262b5004074aaf2f007823a5d3a1207c86ee49132824f0465243d082d868b10"
        "7a38092bc80528664cbf9456ebf27673fb5fa5061ab573c9f001b81da028a00d52ab00b15bebaa70640e106c"
        "f2acd043e9c6b4411c0a79637134d8993701fe779e58c2fe753d14b0564021565ea92e57bc6faf56dfc7a408"
        "70e6",
        "ffff00001d0008f067a5502a4262b5746f6b656ed16926d81f6f9ca2953a8aa4575e1e49",
        "4cfe4189655e5cd55c41f69080575d7999c25a5bfb",
        "1223504755036d556342ee9361d253421a826c9ecdf3c7148684b36b714881f9"},
    VersionAnswers{
        "draft-ietf-quic-v2-07 appendix A",
        {0x709a50c4},
        "95df2be2e8d549c82e996fc9339f4563ea5e3c95f933db14b7020ad8091efb735702447d07908f6501845794",
        "d0709a50c40008f067a5502a4262b5004075103e63b4ebb7972fdce59d50e7e49ff2a7e8de76b0cd8c10100a"
        "1f13d549dd6fe801588fb14d279bef8d7c53ef6266a9a7a1a5f2fa026c236a5bf8df5aa0f9d74773aeccfffe"
        "910b0f76814b5e33f7b7f8ec278d23fd8c7a9e66856b8bbe72558135bca27c54d63fcc902253461cfc089d4e"
        "6b9b19",
        "cf709a50c40008f067a5502a4262b5746f6b656e1dc71130cd1ed39d6efcee5c85806501",
        "5558b1c60ae7b6b932bc27d786f4bc2bb20f2162ba",
        "c69374c49e3d2a9466fa689e49d476db5d0dfbc87d32ceeaa6343fd0ae4c7d88"},
};

// No specification of QUIC has a sample for the other two suites, so these test their parts.
struct AeadAnswer {
  std::string_view source;
  crypto::Suite suite;
  std::string_view key;
  std::string_view nonce;
  std::string_view associated;
  std::string_view plaintext;
  std::string_view sealed;
};

inline constexpr std::array kAeadAnswers{
    AeadAnswer{"test case 14 of the GCM specification", crypto::Suite::aes_256_gcm,
               "0000000000000000000000000000000000000000000000000000000000000000",
               "000000000000000000000000", "", "00000000000000000000000000000000",
               "cea7403d4d606b6e074ec5d3baf39d18d0d1c8a799996bf0265b98b5d48ab919"},
    AeadAnswer{"NIST's CCM test vectors, VNT128", crypto::Suite::aes_128_ccm,
               "005e8f4d8e0cbf4e1ceeb5d87a275848", "0ec3ac452b547b9062aac8fa",
               "2f1821aa57e5278ffd33c17d46615b77363149dbc98470413f6543a6b749f2ca",
               "b6f345204526439daf84998f380dcfb4b4167c959c04ff65",
               "9575e16f35da3c88a19c26a7b762044f4d7bbbafeff05d754829e2a7752fa3a14890972884b511d8"},
};

// FIPS 197 appendix C: the start of this block's ciphertext, under a key that counts up from 0.
inline constexpr std::string_view kAesBlock = "00112233445566778899aabbccddeeff";
inline constexpr std::string_view kAes128Mask = "69c4e0d86a";
inline constexpr std::string_view kAes256Mask = "8ea2b7ca51";

// The v1 keys of a SHA-384 secret that counts up from 0. None is published: these come from Perl's
// Digest::SHA, which does not use libcrypto.
inline constexpr std::string_view kSha384Keys =
    "95c517eea81b6469ff8f27a065fd04c1a27b3023591b93e273a9df5f921d1f68"
    "a8d8316bf5bb0bbfa74cbf17"
    "307135de335efef95873468a03d3dfa1e38050df7cc6ab7f22fd7aced73b66e5";

}  // namespace quicvet::selftest
