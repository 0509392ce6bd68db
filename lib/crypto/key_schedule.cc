#include "key_schedule.h"

#include <openssl/core_names.h>

#include <memory>

#include "../wire/writer.h"
#include "openssl.h"

namespace quicvet::crypto {
namespace {

using MacContext = std::unique_ptr<EVP_MAC_CTX, decltype(&EVP_MAC_CTX_free)>;

MacContext new_hmac_context(std::string digest) {
  const std::unique_ptr<EVP_MAC, decltype(&EVP_MAC_free)> mac(
      EVP_MAC_fetch(nullptr, "HMAC", nullptr), EVP_MAC_free);
  require_openssl(mac != nullptr, "EVP_MAC_fetch");
  MacContext context(EVP_MAC_CTX_new(mac.get()), EVP_MAC_CTX_free);
  const std::array parameters{
      OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, digest.data(), 0),
      OSSL_PARAM_construct_end()};
  require_openssl(context && EVP_MAC_CTX_set_params(context.get(), parameters.data()) == 1,
                  "EVP_MAC_CTX_set_params");
  return context;
}

// A key that is no secret, and long enough for a FIPS provider, which wants 112 bits.
constexpr std::array<std::uint8_t, 32> kBlankKey{};

// With a null key, EVP_MAC_init() should restart the HMAC under the key that it has, which saves
// hashing the key again. Before OpenSSL 3.0.3 it reports success and does nothing. This is tried,
// not read from a version number: a FIPS provider is often older than its libcrypto.
bool restarts_without_key() {
  static const bool restarts = [] {
    const MacContext context = new_hmac_context("SHA256");
    using Digest = std::array<std::uint8_t, 32>;
    const auto digest_into = [&](Digest& digest, Bytes key) {
      std::size_t written = 0;
      return EVP_MAC_init(context.get(), key.data(), key.size(), nullptr) == 1 &&
             EVP_MAC_final(context.get(), digest.data(), &written, digest.size()) == 1;
    };
    Digest first{};
    Digest second{};
    return digest_into(first, kBlankKey) && digest_into(second, {}) && first == second;
  }();
  return restarts;
}

// One context a thread and hash: making one costs many times what an HMAC does.
EVP_MAC_CTX* hmac_context(Suite suite) {
  if (secret_size(suite) == 48) {
    thread_local const MacContext sha384 = new_hmac_context("SHA384");
    return sha384.get();
  }
  thread_local const MacContext sha256 = new_hmac_context("SHA256");
  return sha256.get();
}

// A context that has the salt as its key already, which saves a sixth of the work for Initial keys.
// Null for a salt that the table lacks.
EVP_MAC_CTX* salted_context(const VersionSpec& spec) {
  thread_local const std::vector<MacContext> contexts = [] {
    std::vector<MacContext> made;
    for (const VersionSpec& row : known_versions()) {
      EVP_MAC_CTX* const context = made.emplace_back(new_hmac_context("SHA256")).get();
      require_openssl(
          EVP_MAC_init(context, row.initial_salt.data(), row.initial_salt.size(), nullptr) == 1,
          "EVP_MAC_init");
    }
    return made;
  }();
  for (std::size_t row = 0; row < contexts.size(); ++row) {
    if (known_versions()[row].initial_salt == spec.initial_salt) return contexts[row].get();
  }
  return nullptr;
}

Bytes ascii(std::string_view label) {
  return {reinterpret_cast<const std::uint8_t*>(label.data()), label.size()};
}

}  // namespace

// HKDF (RFC 5869) for outputs of one block, which is all that QUIC needs. One at a time a thread.
// The key must outlive this object.
class Hmac {
 public:
  Hmac(Suite suite, Bytes key)
      : context_(hmac_context(suite)), key_(key), hash_size_(secret_size(suite)) {}

  // With a SHA-256 context that has the key already.
  Hmac(EVP_MAC_CTX* keyed, Bytes key)
      : context_(keyed), key_(key), hash_size_(secret_size(kInitialSuite)), keyed_(true) {}

  // HKDF-Extract, with the key as the salt.
  Secret extract(Bytes keying_material) { return digest(keying_material, hash_size_); }

  // HKDF-Expand-Label with an empty context (RFC 8446 section 7.1).
  Secret expand(std::string_view prefix, std::string_view label, std::size_t size) {
    std::array<std::uint8_t, 64> space;
    wire::Writer info = wire::Writer::into(space);
    info.u16(size);
    info.nested(1, [&] {
      for (const auto part : {std::string_view("tls13 "), prefix, label}) info.bytes(ascii(part));
    });
    info.u8(0);  // The context's length.
    info.u8(1);  // The number of the block.
    return digest(info.finish().value(), size);
  }

  // The context outlives this object, and must not keep a TLS secret.
  void forget_key() { start(kBlankKey.data(), kBlankKey.size()); }

 private:
  void start(const std::uint8_t* key, std::size_t size) {
    require_openssl(EVP_MAC_init(context_, key, size, nullptr) == 1, "EVP_MAC_init");
  }

  Secret digest(Bytes message, std::size_t size) {
    if (keyed_ && restarts_without_key()) {
      start(nullptr, 0);
    } else {
      start(never_null(key_), key_.size());
    }
    keyed_ = true;
    Secret output;
    std::size_t written = 0;
    require_openssl(
        EVP_MAC_update(context_, never_null(message), message.size()) == 1 &&
            EVP_MAC_final(context_, output.bytes_.data(), &written, Secret::kMaxSize) == 1,
        "EVP_MAC_final");
    output.size_ = size;
    return output;
  }

  EVP_MAC_CTX* context_;
  Bytes key_;
  std::size_t hash_size_;
  bool keyed_ = false;
};

namespace {

KeyMaterial expand_keys(Hmac& hmac, const VersionSpec& spec, Suite suite) {
  return {suite, hmac.expand(spec.label_prefix, " key", key_size(suite)),
          hmac.expand(spec.label_prefix, " iv", kIvSize),
          hmac.expand(spec.label_prefix, " hp", key_size(suite))};
}

}  // namespace

Secret initial_secret(const VersionSpec& spec, ConnectionId dcid) {
  if (EVP_MAC_CTX* const salted = salted_context(spec)) {
    return Hmac(salted, spec.initial_salt).extract(dcid.bytes);
  }
  return Hmac(kInitialSuite, spec.initial_salt).extract(dcid.bytes);
}

Secret initial_traffic_secret(const VersionSpec& spec, ConnectionId dcid, Role sender) {
  return Hmac(kInitialSuite, initial_secret(spec, dcid).bytes())
      .expand(sender == Role::client ? "client" : "server", " in", secret_size(kInitialSuite));
}

KeyMaterial initial_keys(const VersionSpec& spec, ConnectionId dcid, Role sender) {
  // Anyone can derive these, so the context may keep the secret.
  const Secret secret = initial_traffic_secret(spec, dcid, sender);
  Hmac hmac(kInitialSuite, secret.bytes());
  return expand_keys(hmac, spec, kInitialSuite);
}

KeyMaterial derive_keys(const VersionSpec& spec, Suite suite, const Secret& secret) {
  Hmac hmac(suite, secret.bytes());
  KeyMaterial keys = expand_keys(hmac, spec, suite);
  hmac.forget_key();
  return keys;
}

Secret next_secret(const VersionSpec& spec, Suite suite, const Secret& secret) {
  Hmac hmac(suite, secret.bytes());
  Secret next = hmac.expand(spec.label_prefix, " ku", secret_size(suite));
  hmac.forget_key();
  return next;
}

}  // namespace quicvet::crypto
