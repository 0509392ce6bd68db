// Rules for the key schedule and the AEAD.
#pragma once

#include "lib/crypto/key_schedule.h"
#include "props/model/protection.h"
#include "props/rules/rule.h"

namespace quicvet::rules {

// Where one sender's keys come from.
struct KeySource {
  const model::Version* version = &model::versions()[0];
  bool initial = true;
  Bytes dcid;  // These two for Initial keys,
  Role sender = Role::client;
  std::uint16_t suite = model::kSuites[0];  // and these for others.
  Bytes secret;                             // Of the size of the suite's hash.

  const model::Keys& in_model() const;
  crypto::KeyMaterial in_library() const;
};

crypto::KeyMaterial keys_of_zeros(crypto::Suite suite);

// `seen` is what source.in_library() gave.
Verdict keys_agree(const KeySource& source, const crypto::KeyMaterial& seen);

// The secrets on the way to the keys, and those of the next two generations.
Verdict secrets_agree(const KeySource& source);

// The AEAD alone, also in place, with the wrong room, and on `text` as if it were sealed. It and
// the header mask have held other keys before, of `earlier_suite`.
Verdict ciphers_agree(const KeySource& source, std::uint16_t earlier_suite, std::uint64_t number,
                      Bytes associated, Bytes text);

}  // namespace quicvet::rules
