#include "props/rules/crypto/keys.h"

#include <algorithm>

#include "lib/crypto/protection.h"
#include "props/model/primitives.h"
#include "props/rules/wire/agreement.h"

namespace quicvet::rules {
namespace {

const Rule kDerivation("keys.derivation");
const Rule kNextSecret("keys.next-secret");
const Rule kAead("protection.aead");
const Rule kHeaderMask("protection.header-mask");

crypto::Suite suite_of(std::uint16_t codepoint) { return static_cast<crypto::Suite>(codepoint); }

Verdict aead_seals(crypto::Aead& aead, PacketNumber number, Bytes associated, Bytes text,
                   Bytes expected) {
  for (const std::size_t room : {expected.size() - 1, expected.size() + 1}) {
    QUICVET_CHECK(refused_unless(kAead, "sealing into the wrong room", false,
                                 aead.seal(number, associated, text, tight_space(room))));
  }
  const MutableBytes place = tight_space(expected.size());
  std::ranges::copy(text, place.begin());
  QUICVET_CHECK(refused_unless(kAead, "sealing in place", true,
                               aead.seal(number, associated, place.first(text.size()), place)));
  return kAead.expect_bytes("ciphertext", expected, place);
}

Verdict aead_opens(crypto::Aead& aead, PacketNumber number, Bytes associated, Bytes text,
                   Bytes sealed) {
  QUICVET_CHECK(dropped_unless(kAead, "opening what was never sealed", false,
                               aead.open(number, associated, text, tight_space(text.size()))));
  if (!text.empty()) {
    QUICVET_CHECK(
        refused_unless(kAead, "opening into too little room", false,
                       aead.open(number, associated, sealed, tight_space(text.size() - 1))));
  }
  const auto opened = aead.open(number, associated, sealed, tight_space(text.size()));
  QUICVET_CHECK(dropped_unless(kAead, "opening", true, opened));
  return kAead.expect_bytes("plaintext", text, *opened);
}

}  // namespace

const model::Keys& KeySource::in_model() const {
  return initial ? model::initial_keys(*version, dcid, sender == Role::client)
                 : model::keys_from(*version, suite, secret);
}

crypto::KeyMaterial KeySource::in_library() const {
  if (initial) return crypto::initial_keys(spec_of(*version), {dcid}, sender);
  return crypto::derive_keys(spec_of(*version), suite_of(suite),
                             crypto::Secret::from(secret).value());
}

crypto::KeyMaterial keys_of_zeros(crypto::Suite suite) {
  constexpr std::array<std::uint8_t, 32> kZeros{};
  const auto zeros = [&](std::size_t size) {
    return crypto::Secret::from(Bytes(kZeros).first(size)).value();
  };
  return {suite, zeros(key_size(suite)), zeros(crypto::kIvSize), zeros(key_size(suite))};
}

Verdict keys_agree(const KeySource& source, const crypto::KeyMaterial& seen) {
  const model::Keys& expected = source.in_model();
  QUICVET_CHECK(same_numbers(kDerivation,
                             {{"suite", expected.suite, static_cast<std::uint16_t>(seen.suite)}}));
  QUICVET_CHECK(kDerivation.expect_bytes("key", expected.key, seen.key.bytes()));
  QUICVET_CHECK(kDerivation.expect_bytes("IV", expected.iv, seen.iv.bytes()));
  return kDerivation.expect_bytes("header key", expected.hp, seen.header_key.bytes());
}

Verdict secrets_agree(const KeySource& source) {
  const VersionSpec& spec = spec_of(*source.version);
  if (source.initial) {
    VersionSpec callers_own = spec;
    ++callers_own.initial_salt.back();
    QUICVET_CHECK(
        kDerivation.expect_bytes("initial_secret with a salt that the table lacks",
                                 model::hmac(0x1301, callers_own.initial_salt, source.dcid),
                                 crypto::initial_secret(callers_own, {source.dcid}).bytes()));
    QUICVET_CHECK(kDerivation.expect_bytes("initial_secret",
                                           model::initial_secret(*source.version, source.dcid),
                                           crypto::initial_secret(spec, {source.dcid}).bytes()));
    return kDerivation.expect_bytes(
        "traffic secret", source.in_model().secret,
        crypto::initial_traffic_secret(spec, {source.dcid}, source.sender).bytes());
  }
  QUICVET_CHECK(kDerivation.expect(crypto::find_suite(source.suite) == suite_of(source.suite),
                                   "suite ", source.suite, " is not found"));
  Buffer expected = to_buffer(source.secret);
  crypto::Secret seen = crypto::Secret::from(source.secret).value();
  for (int generation = 1; generation <= 2; ++generation) {
    expected = model::next_secret(*source.version, source.suite, expected);
    seen = crypto::next_secret(spec, suite_of(source.suite), seen);
    QUICVET_CHECK(kNextSecret.expect_bytes("next secret", expected, seen.bytes()));
  }
  return {};
}

Verdict ciphers_agree(const KeySource& source, std::uint16_t earlier_suite, std::uint64_t number,
                      Bytes associated, Bytes text) {
  const model::Keys& expected = source.in_model();
  const Buffer sealed = model::encrypt(expected, number, associated, text);
  // Failures, a new key, an open, then a seal: a context must remember no outcome and no direction.
  crypto::PacketKeys keys(keys_of_zeros(suite_of(earlier_suite)));
  QUICVET_CHECK(
      dropped_unless(kAead, "opening with the earlier keys", false,
                     keys.aead.open({number}, associated, sealed, tight_space(text.size()))));
  keys.rekey(source.in_library());
  QUICVET_CHECK(aead_opens(keys.aead, {number}, associated, text, sealed));
  QUICVET_CHECK(aead_seals(keys.aead, {number}, associated, text, sealed));
  for (const Bytes sample : {Bytes(sealed).first(16), Bytes(sealed).last(16)}) {
    const model::Block mask = model::header_protection(expected.suite, expected.hp, sample);
    QUICVET_CHECK(kHeaderMask.expect_bytes("mask", Bytes(mask).first(5),
                                           keys.header.mask_for(sample.first<16>())));
  }
  return {};
}

}  // namespace quicvet::rules
