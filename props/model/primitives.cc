#include "props/model/primitives.h"

#include <openssl/evp.h>

#include <algorithm>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>

namespace quicvet::model {
namespace {

constexpr int kTagLength = 16;
constexpr std::uint16_t kCcm = 0x1304;

void must(int status) {
  if (status != 1) throw std::runtime_error("libcrypto failed in the model");
}

int length_of(View bytes) { return static_cast<int>(bytes.size()); }

// To libcrypto a null pointer is a request, not an empty string.
const std::uint8_t* start_of(View bytes) {
  static constexpr std::uint8_t kSomewhere = 0;
  return bytes.empty() ? &kSomewhere : bytes.data();
}

// Looking an algorithm up costs more than using it, so each keeps a context.
using Cipher = std::unique_ptr<EVP_CIPHER_CTX, decltype(&EVP_CIPHER_CTX_free)>;
using Mac = std::unique_ptr<EVP_MAC_CTX, decltype(&EVP_MAC_CTX_free)>;

// Made on first use: a provider may lack one of the ciphers, as the FIPS one lacks ChaCha20.
EVP_CIPHER_CTX* context_for(const EVP_CIPHER* algorithm) {
  static thread_local std::map<const EVP_CIPHER*, Cipher> contexts;
  if (const auto kept = contexts.find(algorithm); kept != contexts.end()) return kept->second.get();
  Cipher context(EVP_CIPHER_CTX_new(), EVP_CIPHER_CTX_free);
  must(EVP_EncryptInit_ex(context.get(), algorithm, nullptr, nullptr, nullptr));
  if (EVP_CIPHER_get_mode(algorithm) == EVP_CIPH_CCM_MODE) {
    must(EVP_CIPHER_CTX_ctrl(context.get(), EVP_CTRL_AEAD_SET_IVLEN, 12, nullptr));
    must(EVP_CIPHER_CTX_ctrl(context.get(), EVP_CTRL_AEAD_SET_TAG, kTagLength, nullptr));
  }
  return contexts.emplace(algorithm, std::move(context)).first->second.get();
}

Mac hmac_with(std::string digest) {
  EVP_MAC* const algorithm = EVP_MAC_fetch(nullptr, "HMAC", nullptr);
  Mac context(EVP_MAC_CTX_new(algorithm), EVP_MAC_CTX_free);
  EVP_MAC_free(algorithm);
  const std::array parameters{OSSL_PARAM_construct_utf8_string("digest", digest.data(), 0),
                              OSSL_PARAM_construct_end()};
  must(EVP_MAC_CTX_set_params(context.get(), parameters.data()));
  return context;
}

// Encrypts, or decrypts if there is a `tag` to check. `out` has room for a tag too.
bool run_aead(std::uint16_t suite, View key, const Nonce& nonce, View associated, View in,
              Block* tag, Octets& out) {
  constexpr std::array kAeads{EVP_aes_128_gcm, EVP_aes_256_gcm, EVP_chacha20_poly1305,
                              EVP_aes_128_ccm};
  EVP_CIPHER_CTX* const context = context_for(kAeads.at(suite - 0x1301U)());
  must(EVP_CipherInit_ex(context, nullptr, nullptr, key.data(), nonce.data(), tag ? 0 : 1));
  if (tag) must(EVP_CIPHER_CTX_ctrl(context, EVP_CTRL_AEAD_SET_TAG, kTagLength, tag->data()));
  int count = 0;
  if (suite == kCcm) must(EVP_CipherUpdate(context, nullptr, &count, nullptr, length_of(in)));
  must(EVP_CipherUpdate(context, nullptr, &count, start_of(associated), length_of(associated)));
  if (EVP_CipherUpdate(context, out.data(), &count, start_of(in), length_of(in)) != 1) return false;
  if (tag && suite == kCcm) return true;
  if (EVP_CipherFinal_ex(context, &out[in.size()], &count) != 1) return false;
  if (!tag) must(EVP_CIPHER_CTX_ctrl(context, EVP_CTRL_AEAD_GET_TAG, kTagLength, &out[in.size()]));
  return true;
}

}  // namespace

Octets hmac(std::uint16_t suite, View key, View message) {
  static thread_local const Mac sha256 = hmac_with("SHA256");
  static thread_local const Mac sha384 = hmac_with("SHA384");
  EVP_MAC_CTX* const context = suite == 0x1302 ? sha384.get() : sha256.get();
  Octets digest(48);
  std::size_t size = 0;
  must(EVP_MAC_init(context, start_of(key), key.size(), nullptr));
  must(EVP_MAC_update(context, start_of(message), message.size()));
  must(EVP_MAC_final(context, digest.data(), &size, digest.size()));
  digest.resize(size);
  return digest;
}

Octets aead_encrypt(std::uint16_t suite, View key, const Nonce& nonce, View associated,
                    View plain) {
  Octets sealed(plain.size() + kTagLength);
  must(run_aead(suite, key, nonce, associated, plain, nullptr, sealed) ? 1 : 0);
  return sealed;
}

std::optional<Octets> aead_decrypt(std::uint16_t suite, View key, const Nonce& nonce,
                                   View associated, View sealed) {
  if (sealed.size() < kTagLength) return std::nullopt;
  Block tag{};
  std::ranges::copy(sealed.last(kTagLength), tag.begin());
  const View ciphertext = sealed.first(sealed.size() - kTagLength);
  Octets plain(sealed.size());
  if (!run_aead(suite, key, nonce, associated, ciphertext, &tag, plain)) return std::nullopt;
  plain.resize(ciphertext.size());
  return plain;
}

Block header_protection(std::uint16_t suite, View key, View sample) {
  constexpr std::array kMasks{EVP_aes_128_ecb, EVP_aes_256_ecb, EVP_chacha20, EVP_aes_128_ecb};
  EVP_CIPHER_CTX* const context = context_for(kMasks.at(suite - 0x1301U)());
  // libcrypto's ChaCha20 takes the little-endian counter and the nonce as one 16-byte IV.
  const bool chacha = suite == 0x1303;
  const Block zeros{};
  Block mask{};
  int count = 0;
  must(EVP_EncryptInit_ex(context, nullptr, nullptr, key.data(), chacha ? sample.data() : nullptr));
  must(EVP_EncryptUpdate(context, mask.data(), &count, chacha ? zeros.data() : sample.data(), 16));
  return mask;
}

}  // namespace quicvet::model
