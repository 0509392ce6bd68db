#include "ciphers.h"

#include <openssl/core_names.h>
#include <openssl/err.h>

#include <algorithm>

#include "../wire/datagram.h"
#include "openssl.h"
#include "provider.h"

namespace quicvet::crypto {
namespace {

using wire::kTagSize;
using CipherNames = std::array<const char*, kSuites.size()>;

// In the order of kSuites.
constexpr CipherNames kAeadNames{"AES-128-GCM", "AES-256-GCM", "ChaCha20-Poly1305", "AES-128-CCM"};
constexpr CipherNames kMaskNames{"AES-128-ECB", "AES-256-ECB", "ChaCha20", "AES-128-ECB"};

// Fetched once and kept for the life of the process: a fetch is slower than sealing a packet.
// Null for a cipher that the provider lacks.
template <const CipherNames& kNames>
const EVP_CIPHER* cipher_of(Suite suite) {
  static const auto ciphers = [] {
    std::array<const EVP_CIPHER*, kSuites.size()> fetched{};
    ERR_set_mark();  // The error queue belongs to our caller.
    std::transform(kNames.begin(), kNames.end(), fetched.begin(),
                   [](const char* name) { return EVP_CIPHER_fetch(nullptr, name, nullptr); });
    ERR_pop_to_mark();
    return fetched;
  }();
  return ciphers.at(static_cast<std::size_t>(suite) - static_cast<std::size_t>(kSuites.front()));
}

CipherContext new_cipher_context(const EVP_CIPHER* cipher) {
  require_openssl(cipher != nullptr, "EVP_CIPHER_fetch");
  CipherContext context(EVP_CIPHER_CTX_new());
  require_openssl(
      context && EVP_CipherInit_ex2(context.get(), cipher, nullptr, nullptr, 1, nullptr) == 1,
      "EVP_CipherInit_ex2");
  return context;
}

void control(const CipherContext& context, int what, std::size_t size, void* data) {
  require_openssl(EVP_CIPHER_CTX_ctrl(context.get(), what, static_cast<int>(size), data) > 0,
                  "EVP_CIPHER_CTX_ctrl");
}

// EVP_CIPHER_CTX_ctrl() would build the same list, more slowly.
std::array<OSSL_PARAM, 2> tag_parameter(MutableBytes tag) {
  return {{OSSL_PARAM_octet_string(OSSL_CIPHER_PARAM_AEAD_TAG, tag.data(), tag.size()),
           OSSL_PARAM_END}};
}

void require_size(const Secret& key, std::size_t size) {
  if (key.bytes().size() != size) throw std::invalid_argument("a key's size is not its suite's");
}

}  // namespace

bool is_available(Suite suite) {
  return cipher_of<kAeadNames>(suite) != nullptr && cipher_of<kMaskNames>(suite) != nullptr;
}

void FreeCipherContext::operator()(EVP_CIPHER_CTX* context) const { EVP_CIPHER_CTX_free(context); }

void Aead::rekey(const KeyMaterial& keys) {
  require_size(keys.key, key_size(keys.suite));
  require_size(keys.iv, kIvSize);
  if (!context_ || keys.suite != suite_) {
    context_ = new_cipher_context(cipher_of<kAeadNames>(keys.suite));
    if (keys.suite == Suite::aes_128_ccm) {
      control(context_, EVP_CTRL_AEAD_SET_IVLEN, kIvSize, nullptr);
      control(context_, EVP_CTRL_AEAD_SET_TAG, kTagSize, nullptr);
    }
  }
  suite_ = keys.suite;
  key_ = keys.key;
  iv_ = keys.iv;
  require_openssl(
      EVP_CipherInit_ex2(context_.get(), nullptr, key_.bytes().data(), nullptr, 1, nullptr) == 1,
      "EVP_CipherInit_ex2");
  keyed_for_sealing_ = true;
}

void Aead::start(PacketNumber number, bool sealing) {
  // RFC 9001 section 5.3: the IV, xor the packet number padded on the left.
  std::array<std::uint8_t, kIvSize> nonce{};
  std::copy_n(iv_.bytes().begin(), kIvSize, nonce.begin());
  for (std::size_t index = 0; index < sizeof number.value; ++index) {
    nonce[kIvSize - 1 - index] ^= static_cast<std::uint8_t>(number.value >> (8 * index));
  }
  // libcrypto's CCM binds its direction when the key is set.
  const bool needs_key = suite_ == Suite::aes_128_ccm && keyed_for_sealing_ != sealing;
  keyed_for_sealing_ = sealing;
  require_openssl(
      EVP_CipherInit_ex2(context_.get(), nullptr, needs_key ? key_.bytes().data() : nullptr,
                         nonce.data(), sealing ? 1 : 0, nullptr) == 1,
      "EVP_CipherInit_ex2");
}

bool Aead::run(Bytes associated, Bytes in, MutableBytes out) {
  const auto update = [this](std::uint8_t* to, const std::uint8_t* from, std::size_t size) {
    int written = 0;
    return EVP_CipherUpdate(context_.get(), to, &written, from, static_cast<int>(size)) == 1;
  };
  std::uint8_t nowhere = 0;
  int written = 0;
  // CCM wants the length first.
  return (suite_ != Suite::aes_128_ccm || update(nullptr, nullptr, in.size())) &&
         update(nullptr, never_null(associated), associated.size()) &&
         update(out.empty() ? &nowhere : out.data(), never_null(in), in.size()) &&
         EVP_CipherFinal_ex(context_.get(), &nowhere, &written) == 1;
}

Result<> Aead::seal(PacketNumber number, Bytes associated, Bytes plaintext, MutableBytes out) {
  if (out.size() != plaintext.size() + kTagSize) return refuse("output", "has the wrong size");
  if (associated.size() + out.size() > wire::kMaxDatagramSize) {
    return refuse("packet", "is longer than a datagram");
  }
  start(number, true);
  require_openssl(run(associated, plaintext, out), "EVP_CipherUpdate");
  require_openssl(
      EVP_CIPHER_CTX_get_params(context_.get(), tag_parameter(out.last(kTagSize)).data()) == 1,
      "EVP_CIPHER_CTX_get_params");
  return {};
}

Result<Bytes> Aead::open(PacketNumber number, Bytes associated, Bytes sealed, MutableBytes out) {
  if (sealed.size() < kTagSize) return drop("payload", "is shorter than a tag");
  if (associated.size() + sealed.size() > wire::kMaxDatagramSize) {
    return drop("packet", "is longer than a datagram");
  }
  const Bytes ciphertext = sealed.first(sealed.size() - kTagSize);
  if (out.size() < ciphertext.size()) return refuse("output", "is too small");
  const MutableBytes plaintext = out.first(ciphertext.size());

  std::array<std::uint8_t, kTagSize> tag{};
  std::copy_n(sealed.last(kTagSize).begin(), kTagSize, tag.begin());
  start(number, false);
  require_openssl(EVP_CIPHER_CTX_set_params(context_.get(), tag_parameter(tag).data()) == 1,
                  "EVP_CIPHER_CTX_set_params");
  // CCM reports a wrong tag on the thread's error queue, which belongs to our caller.
  const bool queues_errors = suite_ == Suite::aes_128_ccm;
  if (queues_errors) ERR_set_mark();
  const bool authentic = run(associated, ciphertext, plaintext);
  if (queues_errors) ERR_pop_to_mark();
  if (authentic) return plaintext;
  OPENSSL_cleanse(plaintext.data(), plaintext.size());
  return drop("packet", "does not authenticate");
}

void HeaderMask::rekey(const KeyMaterial& keys) {
  require_size(keys.header_key, key_size(keys.suite));
  if (!context_ || keys.suite != suite_)
    context_ = new_cipher_context(cipher_of<kMaskNames>(keys.suite));
  suite_ = keys.suite;
  require_openssl(EVP_EncryptInit_ex2(context_.get(), nullptr, keys.header_key.bytes().data(),
                                      nullptr, nullptr) == 1,
                  "EVP_EncryptInit_ex2");
}

HeaderMask::Mask HeaderMask::mask_for(Sample sample) {
  static constexpr Mask kZeros{};
  Bytes in = sample;  // RFC 9001 section 5.4.3: AES of the sample.
  if (suite_ == Suite::chacha20_poly1305) {
    // Section 5.4.4. libcrypto's IV is the little-endian counter and then the nonce, as the sample
    // is.
    require_openssl(
        EVP_EncryptInit_ex2(context_.get(), nullptr, nullptr, sample.data(), nullptr) == 1,
        "EVP_EncryptInit_ex2");
    in = kZeros;
  }
  std::array<std::uint8_t, 2 * wire::kSampleSize> block{};  // libcrypto asks for a spare block.
  int written = 0;
  require_openssl(EVP_EncryptUpdate(context_.get(), block.data(), &written, in.data(),
                                    static_cast<int>(in.size())) == 1,
                  "EVP_EncryptUpdate");
  Mask mask{};
  std::copy_n(block.begin(), mask.size(), mask.begin());
  return mask;
}

}  // namespace quicvet::crypto
