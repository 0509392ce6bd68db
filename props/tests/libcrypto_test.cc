// The library shares libcrypto with its caller, whose TLS stack reads the same error queue.
#include <gtest/gtest.h>
#include <openssl/err.h>
#include <openssl/evp.h>

#include <cstdlib>
#include <stdexcept>

#include "lib/crypto/ciphers.h"
#include "props/rules/crypto/keys.h"

namespace quicvet::shared_libcrypto {
namespace {

using rules::keys_of_zeros;

TEST(Libcrypto, AForgedPacketLeavesTheErrorQueueAsItWas) {
  constexpr int kCallersReason = 77;
  for (const crypto::Suite suite : crypto::kSuites) {
    SCOPED_TRACE(static_cast<int>(suite));
    ERR_clear_error();
    ERR_raise(ERR_LIB_USER, kCallersReason);
    const Buffer forged(40);
    Buffer plaintext(forged.size());
    EXPECT_FALSE(crypto::Aead(keys_of_zeros(suite)).open({0}, {}, forged, plaintext));
    EXPECT_EQ(ERR_clear_last_mark(), 0);
    EXPECT_EQ(ERR_GET_REASON(ERR_get_error()), kCallersReason);
    EXPECT_EQ(ERR_get_error(), 0U);
  }
}

// Ends the process with what `work` throws when libcrypto has no algorithm to offer.
template <typename Work>
void without_algorithms(const Work& work) {
  EVP_set_default_properties(nullptr, "provider=absent");
  try {
    work();
  } catch (const std::runtime_error& error) {
    std::fputs(error.what(), stderr);
  }
  std::_Exit(0);
}

// Each in a new process: the library keeps the algorithms that it has fetched.
TEST(Libcrypto, AMissingAlgorithmThrowsAndIsNamed) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT(
      without_algorithms([] { const crypto::Aead aead(keys_of_zeros(crypto::kSuites[0])); }),
      testing::ExitedWithCode(0), "libcrypto failed in EVP_CIPHER_fetch");
  EXPECT_EXIT(without_algorithms([] { crypto::initial_secret(known_versions()[0], {}); }),
              testing::ExitedWithCode(0), "libcrypto failed in EVP_MAC_fetch");
}

}  // namespace
}  // namespace quicvet::shared_libcrypto
