// For LD_PRELOAD: makes libcrypto behave as $LIBCRYPTO_CHANGE says.
//   no-restart      as OpenSSL 3.0.0 to 3.0.2, a null key does not restart an HMAC
//   fips            no ChaCha20, and no HMAC key below 112 bits
//   lacks:CIPHER    no such cipher
//   wrong:CIPHER    one bit of its output is wrong
//   wrong:hmac-N    one bit of each HMAC of N bytes is wrong
//   any-tag         every tag is taken
#include <dlfcn.h>
#include <openssl/evp.h>

#include <cstdlib>
#include <string>

namespace {

bool change_is(const std::string& name) {
  const char* const change = std::getenv("LIBCRYPTO_CHANGE");
  return change != nullptr && name == change;
}

template <typename Function>
Function* real(Function* /*ours*/, const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming): libcrypto's names

int EVP_MAC_init(EVP_MAC_CTX* ctx, const unsigned char* key, size_t keylen,
                 const OSSL_PARAM* params) {
  if (change_is("no-restart") && key == nullptr) return 1;
  if (change_is("fips") && key != nullptr && keylen < 14) return 0;
  return real(EVP_MAC_init, __func__)(ctx, key, keylen, params);
}

int EVP_MAC_final(EVP_MAC_CTX* ctx, unsigned char* out, size_t* outl, size_t outsize) {
  const int status = real(EVP_MAC_final, __func__)(ctx, out, outl, outsize);
  if (status == 1 && change_is("wrong:hmac-" + std::to_string(*outl))) out[0] ^= 1U;
  return status;
}

EVP_CIPHER* EVP_CIPHER_fetch(OSSL_LIB_CTX* ctx, const char* algorithm, const char* properties) {
  const std::string name = algorithm;
  const bool lacks =
      change_is("lacks:" + name) || (change_is("fips") && name.starts_with("ChaCha"));
  return real(EVP_CIPHER_fetch, __func__)(ctx, algorithm, lacks ? "provider=absent" : properties);
}

namespace {

int spoil(int status, const EVP_CIPHER_CTX* ctx, unsigned char* out, int size) {
  if (status == 1 && out != nullptr && size > 0 &&
      change_is(std::string("wrong:") + EVP_CIPHER_CTX_get0_name(ctx))) {
    out[0] ^= 1U;
  }
  return status;
}

}  // namespace

int EVP_EncryptUpdate(EVP_CIPHER_CTX* ctx, unsigned char* out, int* outl, const unsigned char* in,
                      int inl) {
  // EVP_CipherUpdate() may come through here too, and must not be put right by a second change.
  const bool is_aead =
      (EVP_CIPHER_get_flags(EVP_CIPHER_CTX_get0_cipher(ctx)) & EVP_CIPH_FLAG_AEAD_CIPHER) != 0;
  const int status = real(EVP_EncryptUpdate, __func__)(ctx, out, outl, in, inl);
  return is_aead ? status : spoil(status, ctx, out, inl);
}

int EVP_CipherUpdate(EVP_CIPHER_CTX* ctx, unsigned char* out, int* outl, const unsigned char* in,
                     int inl) {
  return spoil(real(EVP_CipherUpdate, __func__)(ctx, out, outl, in, inl), ctx, out, inl);
}

int EVP_CipherFinal_ex(EVP_CIPHER_CTX* ctx, unsigned char* outm, int* outl) {
  const int status = real(EVP_CipherFinal_ex, __func__)(ctx, outm, outl);
  return change_is("any-tag") ? 1 : status;
}

// NOLINTEND(readability-identifier-naming)
