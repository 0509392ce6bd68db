// The AEAD and the header protection mask of each suite (RFC 9001 sections 5.3 and 5.4). Each
// object keeps one libcrypto context for all its packets, so it serves one thread at a time.
#pragma once

#include <memory>

#include "../wire/packet.h"
#include "key_schedule.h"

struct evp_cipher_ctx_st;

namespace quicvet::crypto {

// Internal. Freeing a context wipes its key.
struct FreeCipherContext {
  void operator()(evp_cipher_ctx_st* context) const;
};
using CipherContext = std::unique_ptr<evp_cipher_ctx_st, FreeCipherContext>;

class Aead {
 public:
  // Both throw std::invalid_argument if a key's size is not the suite's.
  explicit Aead(const KeyMaterial& keys) { rekey(keys); }
  void rekey(const KeyMaterial& keys);

  // Writes the ciphertext and the tag. `out` may start where `plaintext` does, and must not overlap
  // it otherwise. Refuses an `out` of any other size, and inputs longer than a datagram.
  Result<> seal(PacketNumber number, Bytes associated, Bytes plaintext, MutableBytes out);

  // The plaintext, at the start of `out`, which must not overlap `sealed`. Drops what is shorter
  // than a tag or does not authenticate, and then leaves no plaintext in `out`. Refuses an `out`
  // that is too small.
  Result<Bytes> open(PacketNumber number, Bytes associated, Bytes sealed, MutableBytes out);

 private:
  void start(PacketNumber number, bool sealing);
  bool run(Bytes associated, Bytes in, MutableBytes out);

  CipherContext context_;
  Suite suite_ = kInitialSuite;
  Secret key_;
  Secret iv_;
  bool keyed_for_sealing_ = true;
};

class HeaderMask {
 public:
  using Sample = std::span<const std::uint8_t, wire::kSampleSize>;
  using Mask = std::array<std::uint8_t, 1 + wire::kMaxPacketNumberSize>;

  // Both throw std::invalid_argument if the header key's size is not the suite's.
  explicit HeaderMask(const KeyMaterial& keys) { rekey(keys); }
  void rekey(const KeyMaterial& keys);

  Mask mask_for(Sample sample);

 private:
  CipherContext context_;
  Suite suite_ = kInitialSuite;
};

}  // namespace quicvet::crypto
