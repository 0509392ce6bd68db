#include "fuzz/check/player/identity.h"

#include <memory>

#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <openssl/x509v3.h>

#include "fuzz/check/cases/encoding.h"
#include "fuzz/support/as_text.h"
#include "lib/crypto/openssl.h"
#include "props/rules/tls_numbers.h"

namespace quicvet::check {
namespace {

using crypto::require_openssl;

template <typename T, void (*Free)(T*)>
using Owned = std::unique_ptr<T, decltype([](T* object) { Free(object); })>;

EVP_PKEY* server_key() {
  static EVP_PKEY* const key = EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256");
  require_openssl(key != nullptr, "EVP_PKEY_Q_keygen");
  return key;
}

template <typename T>
Buffer to_der(int (*encode)(const T*, unsigned char**), const T* object) {
  const int size = encode(object, nullptr);
  require_openssl(size > 0, "i2d");
  Buffer der(static_cast<std::size_t>(size));
  unsigned char* out = der.data();
  encode(object, &out);
  return der;
}

Buffer make_certificate() {
  constexpr long kYear = 365L * 24 * 3600;
  const Owned<X509, X509_free> made(X509_new());
  const Owned<X509_EXTENSION, X509_EXTENSION_free> host(
      X509V3_EXT_conf_nid(nullptr, nullptr, NID_subject_alt_name, "DNS:localhost,IP:127.0.0.1"));
  const Owned<X509_NAME, X509_NAME_free> name(X509_NAME_new());
  require_openssl(made && host && name, "X509_new");
  X509* const x509 = made.get();
  require_openssl(
      X509_set_version(x509, X509_VERSION_3) && ASN1_INTEGER_set(X509_get_serialNumber(x509), 1) &&
          X509_gmtime_adj(X509_getm_notBefore(x509), -kYear) &&
          X509_gmtime_adj(X509_getm_notAfter(x509), kYear) &&
          X509_NAME_add_entry_by_txt(name.get(), "CN", MBSTRING_ASC, as_bytes("localhost").data(),
                                     -1, -1, 0) &&
          X509_set_subject_name(x509, name.get()) && X509_set_issuer_name(x509, name.get()) &&
          X509_set_pubkey(x509, server_key()) && X509_add_ext(x509, host.get(), -1) &&
          X509_sign(x509, server_key(), EVP_sha256()),
      "X509_sign");
  return to_der(i2d_X509, x509);
}

std::string to_pem(const std::string& label, Bytes content) {
  constexpr std::size_t kBytesALine = 48;
  std::string lines = "-----BEGIN " + label + "-----\n";
  for (wire::Reader der(content); !der.empty();) {
    const Bytes part = der.bytes(std::min(kBytesALine, der.rest().size())).value();
    std::array<std::uint8_t, kBytesALine / 3 * 4 + 1> line{};
    const int size = EVP_EncodeBlock(line.data(), part.data(), static_cast<int>(part.size()));
    lines.append(line.begin(), line.begin() + size) += '\n';
  }
  return lines + "-----END " + label + "-----\n";
}

const EVP_MD* hash_of(crypto::Suite suite) {
  return secret_size(suite) == 48 ? EVP_sha384() : EVP_sha256();
}

Buffer digest(crypto::Suite suite, Bytes data) {
  Buffer out(secret_size(suite));
  require_openssl(
      EVP_Digest(data.data(), data.size(), out.data(), nullptr, hash_of(suite), nullptr),
      "EVP_Digest");
  return out;
}

Buffer keyed_digest(crypto::Suite suite, Bytes key, Bytes data) {
  Buffer out(secret_size(suite));
  require_openssl(HMAC(hash_of(suite), key.data(), static_cast<int>(key.size()), data.data(),
                       data.size(), out.data(), nullptr) != nullptr,
                  "HMAC");
  return out;
}

}  // namespace

Bytes certificate() {
  static const Buffer der = make_certificate();
  return der;
}

Bytes private_key() {
  static const Buffer der = [] {
    const Owned<PKCS8_PRIV_KEY_INFO, PKCS8_PRIV_KEY_INFO_free> info(EVP_PKEY2PKCS8(server_key()));
    return to_der(i2d_PKCS8_PRIV_KEY_INFO, info.get());
  }();
  return der;
}

std::string certificate_pem() { return to_pem("CERTIFICATE", certificate()); }

std::string private_key_pem() { return to_pem("PRIVATE KEY", private_key()); }

Buffer message_hash(crypto::Suite suite, Bytes hello) {
  return wire::encode(wire::HandshakeMessage{tls::kMessageHash, digest(suite, hello)}).value();
}

Buffer certificate_verify(crypto::Suite suite, Bytes transcript) {
  constexpr std::uint16_t kEcdsaP256Sha256 = 0x0403;
  Buffer content = joined(Buffer(64, ' '), as_bytes("TLS 1.3, server CertificateVerify"));
  content.push_back(0);
  content = joined(content, digest(suite, transcript));

  const Owned<EVP_MD_CTX, EVP_MD_CTX_free> signer(EVP_MD_CTX_new());
  std::array<std::uint8_t, 80> signature{};
  std::size_t size = signature.size();
  require_openssl(
      EVP_DigestSignInit(signer.get(), nullptr, EVP_sha256(), nullptr, server_key()) == 1 &&
          EVP_DigestSign(signer.get(), signature.data(), &size, content.data(), content.size()) ==
              1,
      "EVP_DigestSign");
  return written([&](wire::Writer& writer) {
    writer.u8(static_cast<std::uint8_t>(tls::kCertificateVerify));
    writer.nested(3, [&] {
      writer.u16(kEcdsaP256Sha256);
      writer.prefixed(2, Bytes(signature).first(size));
    });
  });
}

Buffer finished(crypto::Suite suite, Bytes handshake_secret, Bytes transcript) {
  // HKDF-Expand-Label for one block of output (RFC 8446 section 7.1).
  const Buffer key = keyed_digest(suite, handshake_secret, written([&](wire::Writer& writer) {
                                    writer.u16(secret_size(suite));
                                    writer.prefixed(1, as_bytes("tls13 finished"));
                                    writer.prefixed(1, {});
                                    writer.u8(1);
                                  }));
  const Buffer proof = keyed_digest(suite, key, digest(suite, transcript));
  return wire::encode(wire::HandshakeMessage{wire::MessageType::finished, proof}).value();
}

}  // namespace quicvet::check
