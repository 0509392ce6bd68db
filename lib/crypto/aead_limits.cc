#include "aead_limits.h"

namespace quicvet::crypto {
namespace {

constexpr std::uint64_t two_to(unsigned power) { return std::uint64_t{1} << power; }

// Rounded down.
constexpr std::uint64_t kTwoTo21AndAHalf = 2965820;
constexpr std::uint64_t kTwoTo23AndAHalf = 11863283;
constexpr std::uint64_t kTwoTo24AndAHalf = 23726566;

}  // namespace

AeadLimits aead_limits(const VersionSpec& spec, Suite suite) {
  // ChaCha20-Poly1305 can seal more packets than there are packet numbers.
  if (spec.limits == LimitSource::draft29) {
    // draft-ietf-quic-tls-29 section 6.6, which refers to RFC 8446 section 5.5.
    if (suite == Suite::aes_128_ccm) return {two_to(23), kTwoTo23AndAHalf, true};
    return {suite == Suite::chacha20_poly1305 ? two_to(62) : kTwoTo24AndAHalf, two_to(36), true};
  }
  if (suite == Suite::aes_128_ccm) return {kTwoTo21AndAHalf, kTwoTo21AndAHalf, false};
  if (suite == Suite::chacha20_poly1305) return {two_to(62), two_to(36), false};
  return {two_to(23), two_to(52), false};
}

}  // namespace quicvet::crypto
