// The TLS 1.3 cipher suites that QUIC can use (RFC 9001 section 5.3).
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

namespace quicvet::crypto {

// The values are the TLS codepoints.
enum class Suite : std::uint16_t {
  aes_128_gcm = 0x1301,
  aes_256_gcm = 0x1302,
  chacha20_poly1305 = 0x1303,
  aes_128_ccm = 0x1304,
};

inline constexpr std::array kSuites{Suite::aes_128_gcm, Suite::aes_256_gcm,
                                    Suite::chacha20_poly1305, Suite::aes_128_ccm};
inline constexpr Suite kInitialSuite = Suite::aes_128_gcm;
inline constexpr std::size_t kIvSize = 12;

constexpr std::optional<Suite> find_suite(std::uint16_t codepoint) {
  for (const Suite suite : kSuites) {
    if (static_cast<std::uint16_t>(suite) == codepoint) return suite;
  }
  return std::nullopt;
}

// Of the AEAD key and of the header protection key.
constexpr std::size_t key_size(Suite suite) {
  return suite == Suite::aes_256_gcm || suite == Suite::chacha20_poly1305 ? 32 : 16;
}

// The size of the suite's hash.
constexpr std::size_t secret_size(Suite suite) { return suite == Suite::aes_256_gcm ? 48 : 32; }

}  // namespace quicvet::crypto
