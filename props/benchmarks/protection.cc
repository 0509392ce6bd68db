// Sealing and opening 1,200 bytes with AES-128-GCM and header protection. The yardsticks make only
// the library calls, on contexts that they keep: they write no header and compute no nonce.
#include <gnutls/crypto.h>
#include <openssl/evp.h>

#include <algorithm>

#include "props/benchmarks/support.h"

namespace quicvet::speed {
namespace {

using wire::kTagSize;
using Block = std::array<std::uint8_t, wire::kSampleSize>;
constexpr std::size_t kHeaderSize = SamplePacket::kHeaderSize;
constexpr std::size_t kPayloadSize = SamplePacket::kSize - kHeaderSize - kTagSize;

struct BareInputs : SamplePacket {
  BareInputs() {
    wire::Writer writer = wire::Writer::appending_to(associated);
    wire::write_header(writer, header, payload.size());
    nonce.back() ^= static_cast<std::uint8_t>(header.number.value);
  }

  Buffer associated;
  Buffer nonce = to_buffer(material.iv.bytes());
};

class BareOpenSsl {
 public:
  explicit BareOpenSsl(const BareInputs& inputs) : inputs_(inputs) {
    const crypto::KeyMaterial& keys = inputs.material;
    insist(EVP_EncryptInit_ex2(aead_.get(), EVP_aes_128_gcm(), keys.key.bytes().data(), nullptr,
                               nullptr) == 1 &&
               EVP_EncryptInit_ex2(mask_.get(), EVP_aes_128_ecb(), keys.header_key.bytes().data(),
                                   nullptr, nullptr) == 1,
           "no OpenSSL context");
  }

  bool seal(const std::uint8_t* in, std::uint8_t* out) {
    return run(1, in, out) && EVP_CipherFinal_ex(aead_.get(), out, &written_) == 1 &&
           EVP_CIPHER_CTX_ctrl(aead_.get(), EVP_CTRL_AEAD_GET_TAG, kTagSize, out + kPayloadSize) ==
               1;
  }

  bool open(std::uint8_t* in, std::uint8_t* out) {
    return run(0, in, out) &&
           EVP_CIPHER_CTX_ctrl(aead_.get(), EVP_CTRL_AEAD_SET_TAG, kTagSize, in + kPayloadSize) ==
               1 &&
           EVP_CipherFinal_ex(aead_.get(), out, &written_) == 1;
  }

  bool mask(const std::uint8_t* sample, Block& out) {
    return EVP_EncryptUpdate(mask_.get(), out.data(), &written_, sample, wire::kSampleSize) == 1;
  }

 private:
  using Context = std::unique_ptr<EVP_CIPHER_CTX, decltype(&EVP_CIPHER_CTX_free)>;

  bool run(int sealing, const std::uint8_t* in, std::uint8_t* out) {
    EVP_CIPHER_CTX* const aead = aead_.get();
    return EVP_CipherInit_ex2(aead, nullptr, nullptr, inputs_.nonce.data(), sealing, nullptr) ==
               1 &&
           EVP_CipherUpdate(aead, nullptr, &written_, inputs_.associated.data(), kHeaderSize) ==
               1 &&
           EVP_CipherUpdate(aead, out, &written_, in, kPayloadSize) == 1;
  }

  const BareInputs& inputs_;
  Context aead_{EVP_CIPHER_CTX_new(), EVP_CIPHER_CTX_free};
  Context mask_{EVP_CIPHER_CTX_new(), EVP_CIPHER_CTX_free};
  int written_ = 0;
};

class BareGnuTls {
 public:
  explicit BareGnuTls(const BareInputs& inputs) : inputs_(inputs) {
    Buffer key = to_buffer(inputs.material.key.bytes());
    Buffer header_key = to_buffer(inputs.material.header_key.bytes());
    const gnutls_datum_t for_aead{key.data(), 16};
    const gnutls_datum_t for_mask{header_key.data(), 16};
    insist(gnutls_aead_cipher_init(&aead_, GNUTLS_CIPHER_AES_128_GCM, &for_aead) == 0 &&
               gnutls_cipher_init(&mask_, GNUTLS_CIPHER_AES_128_CBC, &for_mask, nullptr) == 0,
           "no GnuTLS context");
  }
  BareGnuTls(const BareGnuTls&) = delete;
  ~BareGnuTls() {
    gnutls_aead_cipher_deinit(aead_);
    gnutls_cipher_deinit(mask_);
  }

  bool seal(const std::uint8_t* in, std::uint8_t* out) {
    return run(gnutls_aead_cipher_encrypt, in, kPayloadSize, out);
  }

  bool open(const std::uint8_t* in, std::uint8_t* out) {
    return run(gnutls_aead_cipher_decrypt, in, kPayloadSize + kTagSize, out);
  }

  // GnuTLS has no ECB: one block of CBC under a zero IV is the same.
  bool mask(const std::uint8_t* sample, Block& out) {
    Block zeros{};
    gnutls_cipher_set_iv(mask_, zeros.data(), zeros.size());
    return gnutls_cipher_encrypt2(mask_, sample, out.size(), out.data(), out.size()) == 0;
  }

 private:
  bool run(decltype(gnutls_aead_cipher_encrypt)* call, const std::uint8_t* in, std::size_t size,
           std::uint8_t* out) {
    std::size_t room = kPayloadSize + kTagSize;
    return call(aead_, inputs_.nonce.data(), crypto::kIvSize, inputs_.associated.data(),
                kHeaderSize, kTagSize, in, size, out, &room) == 0;
  }

  const BareInputs& inputs_;
  gnutls_aead_cipher_hd_t aead_ = nullptr;
  gnutls_cipher_hd_t mask_ = nullptr;
};

void seal_ours(benchmark::State& state) {
  const SamplePacket sample;
  crypto::PacketKeys keys(sample.material);
  Buffer out(SamplePacket::kSize);
  measure(state, [&] {
    wire::Writer writer = wire::Writer::into(out);
    return crypto::seal(keys, sample.header, sample.payload, writer).has_value();
  });
}

template <typename Library>
void seal_bare(benchmark::State& state) {
  const BareInputs inputs;
  Library library(inputs);
  Buffer out(SamplePacket::kSize);
  std::uint8_t* const body = &out[kHeaderSize];
  Block mask{};
  measure(state,
          [&] { return library.seal(inputs.payload.data(), body) && library.mask(body, mask); });
  insist(std::equal(out.begin() + kHeaderSize, out.end(), inputs.sealed.begin() + kHeaderSize) &&
             (inputs.associated.back() ^ mask[4]) == inputs.sealed[kHeaderSize - 1],
         "the sealed packets differ");
}

void open_ours(benchmark::State& state) {
  const SamplePacket sample;
  crypto::PacketKeys keys(sample.material);
  const wire::Packet packet = wire::parse_packet(sample.sealed).value();
  Buffer out(SamplePacket::kSize);
  measure(state, [&] { return crypto::open(keys, packet, std::nullopt, out).has_value(); });
}

template <typename Library>
void open_bare(benchmark::State& state) {
  BareInputs inputs;
  Library library(inputs);
  Buffer out(SamplePacket::kSize);
  std::uint8_t* const body = &inputs.sealed[kHeaderSize];
  Block mask{};
  measure(state, [&] { return library.mask(body, mask) && library.open(body, &out[kHeaderSize]); });
}

BENCHMARK(seal_ours)->Name("seal/ours");
BENCHMARK(seal_bare<BareOpenSsl>)->Name("seal/OpenSSL");
BENCHMARK(seal_bare<BareGnuTls>)->Name("seal/GnuTLS");
BENCHMARK(open_ours)->Name("open/ours");
BENCHMARK(open_bare<BareOpenSsl>)->Name("open/OpenSSL");
BENCHMARK(open_bare<BareGnuTls>)->Name("open/GnuTLS");

}  // namespace
}  // namespace quicvet::speed
