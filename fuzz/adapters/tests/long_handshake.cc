// Linked around the ngtcp2 adapter's calls of GnuTLS, this gives it the handshakes that real
// deployments have. With "large" in $QUICVET_TEST_HANDSHAKE, both hellos have the size that a
// post-quantum key share gives them, and the certificate chain outgrows both the amplification
// limit and the first congestion window. With "retry", the server sends a HelloRetryRequest.
#include <gnutls/abstract.h>
#include <gnutls/x509.h>

#include <array>
#include <cstdlib>
#include <map>
#include <string>
#include <vector>

#define quicvet_get_adapter whole_adapter
#include "fuzz/adapters/ngtcp2/adapter.cc"  // NOLINT(bugprone-suspicious-include)
#undef quicvet_get_adapter

// To save time: only in v1 and the version that is compatible with it.
extern "C" const quicvet_adapter* quicvet_get_adapter() {
  static quicvet_adapter table = *whole_adapter();
  table.versions.size = 2;
  table.traits &= ~unsigned{QUICVET_STARTS_RESERVED};
  table.decide_first_datagram = nullptr;
  table.parse_header = nullptr;
  table.write_version_negotiation = nullptr;
  return &table;
}

namespace {

bool is_asked_for(const char* word) {
  const char* const words = std::getenv("QUICVET_TEST_HANDSHAKE");
  return words && std::string(words).find(word) != std::string::npos;
}

// Of the session that is being set up.
bool is_client = false;
gnutls_priority_t usual_priority = nullptr;
// The same, but that the first group is one which no server here has.
auto& with_other_group = *new std::map<gnutls_priority_t, gnutls_priority_t>;

int send_filler(gnutls_session_t /*session*/, gnutls_buffer_t out) {
  const std::array<char, 1250> filler{};
  return gnutls_buffer_append_data(out, filler.data(), filler.size()) < 0 ? -1 : int{filler.size()};
}

// A copy of `leaf` with 5,000 bytes more.
gnutls_x509_crt_t large_certificate(const gnutls_datum_t& leaf, gnutls_x509_privkey_t key) {
  gnutls_x509_crt_t made = nullptr;
  gnutls_x509_crt_init(&made);
  gnutls_x509_crt_import(made, &leaf, GNUTLS_X509_FMT_DER);
  const std::vector<char> filler(5000);
  gnutls_x509_crt_set_extension_by_oid(made, "1.3.6.1.4.1.32473.1", filler.data(), filler.size(),
                                       0);
  gnutls_x509_crt_sign2(made, made, key, GNUTLS_DIG_SHA256, 0);
  return made;
}

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming):
// the linker's names
extern "C" {

decltype(gnutls_init) __real_gnutls_init;
decltype(gnutls_priority_init) __real_gnutls_priority_init;
decltype(gnutls_priority_set) __real_gnutls_priority_set;
decltype(gnutls_session_set_data) __real_gnutls_session_set_data;
decltype(gnutls_certificate_set_x509_key_mem) __real_gnutls_certificate_set_x509_key_mem;

int __wrap_gnutls_init(gnutls_session_t* session, unsigned flags) {
  is_client = (flags & GNUTLS_CLIENT) != 0;
  const int error = __real_gnutls_init(session, flags | GNUTLS_KEY_SHARE_TOP);
  if (error != 0 || !is_asked_for("large")) return error;
  return gnutls_session_ext_register(
      *session, "filler", 0xff77, GNUTLS_EXT_TLS,
      [](gnutls_session_t, const unsigned char*, std::size_t) { return 0; }, send_filler, nullptr,
      nullptr, nullptr,
      GNUTLS_EXT_FLAG_TLS | GNUTLS_EXT_FLAG_CLIENT_HELLO | GNUTLS_EXT_FLAG_TLS13_SERVER_HELLO);
}

int __wrap_gnutls_priority_init(gnutls_priority_t* priority, const char* text, const char** flaw) {
  const int error = __real_gnutls_priority_init(priority, text, flaw);
  std::string other = text;
  other.insert(other.find("+GROUP-"), "+GROUP-X448:");
  __real_gnutls_priority_init(&with_other_group[*priority], other.c_str(), flaw);
  return error;
}

int __wrap_gnutls_priority_set(gnutls_session_t session, gnutls_priority_t priority) {
  usual_priority = priority;
  const bool guesses_wrong = is_client && is_asked_for("retry");
  return __real_gnutls_priority_set(session, guesses_wrong ? with_other_group[priority] : priority);
}

// A client that resumes knows the server's group.
int __wrap_gnutls_session_set_data(gnutls_session_t session, const void* data, std::size_t size) {
  __real_gnutls_priority_set(session, usual_priority);
  return __real_gnutls_session_set_data(session, data, size);
}

int __wrap_gnutls_certificate_set_x509_key_mem(gnutls_certificate_credentials_t credentials,
                                               const gnutls_datum_t* leaf,
                                               const gnutls_datum_t* key,
                                               gnutls_x509_crt_fmt_t format) {
  if (!is_asked_for("large"))
    return __real_gnutls_certificate_set_x509_key_mem(credentials, leaf, key, format);
  gnutls_x509_privkey_t signer = nullptr;
  gnutls_x509_privkey_init(&signer);
  gnutls_x509_privkey_import2(signer, key, format, nullptr, 0);
  gnutls_x509_crt_t large = large_certificate(*leaf, signer);
  std::array<gnutls_pcert_st, 4> chain{};
  gnutls_pcert_import_x509_raw(chain.data(), leaf, format, 0);
  for (std::size_t place = 1; place < chain.size(); ++place) {
    gnutls_pcert_import_x509(&chain.at(place), large, 0);
  }
  gnutls_x509_crt_deinit(large);
  gnutls_privkey_t own_key = nullptr;
  gnutls_privkey_init(&own_key);
  gnutls_privkey_import_x509(own_key, signer, GNUTLS_PRIVKEY_IMPORT_AUTO_RELEASE);
  return gnutls_certificate_set_key(credentials, nullptr, 0, chain.data(), chain.size(), own_key);
}
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
