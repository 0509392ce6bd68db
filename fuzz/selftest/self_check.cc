#include "fuzz/selftest/self_check.h"

#include <openssl/crypto.h>

#include <functional>
#include <numeric>
#include <stdexcept>

#include "fuzz/selftest/answers.h"
#include "lib/crypto/protection.h"
#include "lib/crypto/provider.h"
#include "lib/crypto/retry.h"
#include "props/rules/text.h"

namespace quicvet::selftest {
namespace {

using crypto::Secret;
using crypto::Suite;

Buffer decoded(std::string_view digits) { return from_hex(digits).value(); }

Secret secret_of(std::string_view digits) { return Secret::from(decoded(digits)).value(); }

Secret counting_secret(std::size_t size) {
  Buffer bytes(size);
  std::iota(bytes.begin(), bytes.end(), 0);
  return Secret::from(bytes).value();
}

std::string hex_of(const crypto::KeyMaterial& keys) {
  return to_hex(keys.key.bytes()) + to_hex(keys.iv.bytes()) + to_hex(keys.header_key.bytes());
}

// The packet opens, sealing its contents gives it again, and with another tag it does not open.
bool protects_as_published(const crypto::KeyMaterial& material, std::string_view published,
                           std::optional<PacketNumber> largest_received) {
  Buffer bytes = decoded(published);
  Buffer scratch(bytes.size());
  crypto::PacketKeys keys(material);
  const wire::Packet packet = wire::parse_packet(bytes).value();
  const auto opened = crypto::open(keys, packet, largest_received, scratch);
  if (!opened) return false;
  Buffer sealed;
  wire::Writer writer = wire::Writer::appending_to(sealed);
  if (!crypto::seal(keys, opened->header, opened->payload, writer) || sealed != bytes) return false;

  // Below header protection: in a short packet the tag is also the sample.
  Buffer forged = to_buffer(Bytes(bytes).subspan(opened->header_bytes.size()));
  forged.back() ^= 1U;
  return !keys.aead.open(opened->header.number, opened->header_bytes, forged, sealed);
}

bool seals_as_published(const AeadAnswer& answer) {
  crypto::Aead aead({answer.suite, secret_of(answer.key), secret_of(answer.nonce)});
  const Buffer associated = decoded(answer.associated);
  Buffer sealed(answer.sealed.size() / 2);
  Buffer scratch(sealed.size());
  // With packet number 0 the nonce is the IV.
  if (!aead.seal({0}, associated, decoded(answer.plaintext), sealed)) return false;
  const auto opened = aead.open({0}, associated, sealed, scratch);
  if (to_hex(sealed) != answer.sealed || !opened || to_hex(*opened) != answer.plaintext)
    return false;
  sealed.back() ^= 1U;
  return !aead.open({0}, associated, sealed, scratch);
}

bool masks_as_published(Suite suite) {
  const std::size_t size = key_size(suite);
  const Buffer block = decoded(kAesBlock);
  crypto::HeaderMask mask({.suite = suite, .header_key = counting_secret(size)});
  return to_hex(mask.mask_for(crypto::HeaderMask::Sample(block))) ==
         (size == 16 ? kAes128Mask : kAes256Mask);
}

void expect(SelfCheck& result, std::string_view what, std::string_view source,
            const std::function<bool()>& is_right) {
  try {
    if (!is_right()) result.failures.push_back(text(what, " (", source, ")"));
  } catch (const std::runtime_error& error) {
    result.failures.push_back(text(what, " (", source, "): ", error.what()));
  }
}

void check_version(SelfCheck& result, const VersionAnswers& answers) {
  const VersionSpec& spec = *find_version(answers.version);
  const Buffer dcid = decoded(kSampleDcid);
  const Secret secret = secret_of(kSampleSecret);
  constexpr Suite kChaCha = Suite::chacha20_poly1305;
  expect(result, "the client's Initial keys", answers.source, [&] {
    return hex_of(crypto::initial_keys(spec, {dcid}, Role::client)) == answers.client_keys;
  });
  expect(result, "the server's Initial packet", answers.source, [&] {
    return protects_as_published(crypto::initial_keys(spec, {dcid}, Role::server),
                                 answers.server_initial, std::nullopt);
  });
  expect(result, "the Retry packet", answers.source, [&] {
    const Buffer retry = decoded(answers.retry);
    return crypto::verify_retry(wire::parse_packet(retry).value(), {dcid}).has_value();
  });
  expect(result, "the secret after a key update", answers.source, [&] {
    return to_hex(crypto::next_secret(spec, kChaCha, secret).bytes()) == answers.next_secret;
  });
  if (!crypto::is_available(kChaCha)) return;
  expect(result, "the ChaCha20-Poly1305 packet", answers.source, [&] {
    return protects_as_published(crypto::derive_keys(spec, kChaCha, secret),
                                 answers.chacha20_packet, PacketNumber{kSampleShortNumber - 1});
  });
}

}  // namespace

SelfCheck check_crypto() {
  SelfCheck result;
  for (const Suite suite : crypto::kSuites) {
    if (suite != crypto::kInitialSuite && !crypto::is_available(suite))
      result.left_out.push_back(suite);
  }
  for (const VersionAnswers& answers : kVersionAnswers) check_version(result, answers);
  for (const AeadAnswer& answer : kAeadAnswers) {
    if (!crypto::is_available(answer.suite)) continue;
    expect(result, text("the AEAD of ", name_of(answer.suite)), answer.source,
           [&] { return seals_as_published(answer); });
    expect(result, text("the header protection of ", name_of(answer.suite)), "FIPS 197 appendix C",
           [&] { return masks_as_published(answer.suite); });
  }
  expect(result, "the keys of a SHA-384 secret", "RFC 9001 section 5.1", [] {
    return hex_of(crypto::derive_keys(*find_version(kVersion1), Suite::aes_256_gcm,
                                      counting_secret(48))) == kSha384Keys;
  });
  return result;
}

std::optional<std::string> require_right_crypto() {
  const SelfCheck result = check_crypto();
  const std::string libcrypto = text("libcrypto (", OpenSSL_version(OPENSSL_VERSION), ")");
  if (!result.failures.empty()) {
    throw std::runtime_error(text("no result could be trusted with this ", libcrypto, ". It fails ",
                                  result.failures.size(), " of the known answers, first ",
                                  result.failures.front()));
  }
  if (result.left_out.empty()) return std::nullopt;
  std::string names;
  for (const Suite suite : result.left_out)
    names += text(names.empty() ? "" : ", ", name_of(suite));
  return text("left out, because the providers of ", libcrypto, " lack a cipher: ", names);
}

const char* name_of(Suite suite) {
  switch (suite) {
    case Suite::aes_128_gcm: return "TLS_AES_128_GCM_SHA256";
    case Suite::aes_256_gcm: return "TLS_AES_256_GCM_SHA384";
    case Suite::chacha20_poly1305: return "TLS_CHACHA20_POLY1305_SHA256";
    default: return "TLS_AES_128_CCM_SHA256";
  }
}

}  // namespace quicvet::selftest
