#include "tls.h"

#include <gnutls/crypto.h>

#include <map>
#include <string>

namespace ngtcp2_adapter {
namespace {

gnutls_datum_t datum(const void* data, std::size_t size) {
  return {static_cast<unsigned char*>(const_cast<void*>(data)), static_cast<unsigned>(size)};
}

gnutls_certificate_credentials_t credentials(std::uint32_t role) {
  static std::array<gnutls_certificate_credentials_t, 2> of_role{};
  if (!of_role.at(role)) gnutls_certificate_allocate_credentials(&of_role.at(role));
  return of_role.at(role);
}

const char* cipher_names(std::uint32_t suite) {
  switch (suite) {
    case 0x1301: return "+AES-128-GCM";
    case 0x1302: return "+AES-256-GCM";
    case 0x1303: return "+CHACHA20-POLY1305";
    case 0x1304: return "+AES-128-CCM";
    default: return "+AES-128-GCM:+AES-256-GCM:+CHACHA20-POLY1305:+AES-128-CCM";
  }
}

gnutls_priority_t priorities(std::uint32_t suite) {
  static auto& parsed = *new std::map<std::uint32_t, gnutls_priority_t>;
  gnutls_priority_t& entry = parsed[suite];
  if (!entry) {
    const std::string text =
        "%DISABLE_TLS13_COMPAT_MODE:NORMAL:-VERS-ALL:+VERS-TLS1.3:-GROUP-ALL:+GROUP-X25519:"
        "-CIPHER-ALL:" +
        std::string(cipher_names(suite));
    gnutls_priority_init(&entry, text.c_str(), nullptr);
  }
  return entry;
}

// GnuTLS takes early data only with such a record. This one remembers nothing.
gnutls_anti_replay_t replay_record() {
  static gnutls_anti_replay_t record = nullptr;
  if (!record) {
    gnutls_anti_replay_init(&record);
    gnutls_anti_replay_set_add_function(
        record, [](void*, time_t, const gnutls_datum_t*, const gnutls_datum_t*) { return 0; });
  }
  return record;
}

}  // namespace

void fill_randomly(std::uint8_t* bytes, std::size_t size) {
  gnutls_rnd(GNUTLS_RND_NONCE, bytes, size);
}

const Secret& secret_of(std::uint32_t version) {
  static std::map<std::uint32_t, Secret> secrets;
  const auto [entry, is_new] = secrets.try_emplace(version);
  if (is_new) fill_randomly(entry->second.data(), entry->second.size());
  return entry->second;
}

bool Tls::load_identity(const quicvet_config& config) {
  const gnutls_datum_t certificate = datum(config.certificate.data, config.certificate.size);
  const gnutls_datum_t key = datum(config.private_key.data, config.private_key.size);
  static const int loaded = gnutls_certificate_set_x509_key_mem(
      credentials(QUICVET_SERVER), &certificate, &key, GNUTLS_X509_FMT_DER);
  return loaded >= 0;
}

Tls::Tls(const quicvet_config& config, std::uint32_t version) : config_(config), version_(version) {
  const bool server = config.role == QUICVET_SERVER;
  const unsigned side = server ? GNUTLS_SERVER | GNUTLS_NO_AUTO_SEND_TICKET : GNUTLS_CLIENT;
  gnutls_init(&session_, side | GNUTLS_ENABLE_EARLY_DATA | GNUTLS_NO_END_OF_EARLY_DATA);
  gnutls_priority_set(session_, priorities(config.cipher_suite));
  gnutls_credentials_set(session_, GNUTLS_CRD_CERTIFICATE, credentials(config.role));
  const gnutls_datum_t protocol = datum("quicvet", 7);
  gnutls_alpn_set_protocols(session_, &protocol, 1, GNUTLS_ALPN_MANDATORY);

  reference_ = {
      [](ngtcp2_crypto_conn_ref* from) { return static_cast<Tls*>(from->user_data)->conn_; }, this};
  gnutls_session_set_ptr(session_, &reference_);
  gnutls_session_set_keylog_function(session_, on_secret);
  if (server) {
    ngtcp2_crypto_gnutls_configure_server_session(session_);
    use_ticket_key(version);
    gnutls_anti_replay_enable(session_, replay_record());
    gnutls_record_set_max_early_data_size(session_, UINT32_MAX);  // RFC 9001 section 4.6.1
  } else {
    ngtcp2_crypto_gnutls_configure_client_session(session_);
    gnutls_server_name_set(session_, GNUTLS_NAME_DNS, "localhost", 9);
    gnutls_handshake_set_hook_function(session_, GNUTLS_HANDSHAKE_NEW_SESSION_TICKET,
                                       GNUTLS_HOOK_POST, on_ticket);
  }
}

void Tls::attach(ngtcp2_conn* conn) {
  conn_ = conn;
  ngtcp2_conn_set_tls_native_handle(conn, session_);
}

void Tls::resume(const Blob& ticket) {
  gnutls_session_set_data(session_, ticket.data(), ticket.size());
}

bool Tls::use_ticket_key(std::uint32_t version) {
  const gnutls_datum_t key = datum(secret_of(version).data(), secret_of(version).size());
  return gnutls_session_ticket_enable_server(session_, &key) == 0;
}

void Tls::issue_ticket(std::uint32_t negotiated_version) {
  // GnuTLS cannot change a key that it has used, so a resumed connection that switched versions
  // gets no new ticket.
  const bool switched = negotiated_version != version_;
  if (switched && (gnutls_session_is_resumed(session_) || !use_ticket_key(negotiated_version))) {
    return;
  }
  gnutls_session_ticket_send(session_, 1, 0);
}

bool Tls::early_data_accepted() const {
  return (gnutls_session_get_flags(session_) & GNUTLS_SFLAGS_EARLY_DATA) != 0;
}

Tls& Tls::of(gnutls_session_t session) {
  const auto* reference = static_cast<ngtcp2_crypto_conn_ref*>(gnutls_session_get_ptr(session));
  return *static_cast<Tls*>(reference->user_data);
}

int Tls::on_secret(gnutls_session_t session, const char* label, const gnutls_datum_t* secret) {
  const quicvet_config& config = of(session).config_;
  config.log_secret(config.log, label, {secret->data, secret->size});
  return 0;
}

int Tls::on_ticket(gnutls_session_t session, unsigned /*type*/, unsigned /*when*/,
                   unsigned /*incoming*/, const gnutls_datum_t* /*message*/) {
  gnutls_datum_t saved{};
  if (gnutls_session_get_data2(session, &saved) == 0) {
    of(session).ticket_.assign(saved.data, saved.data + saved.size);
    gnutls_free(saved.data);
  }
  return 0;
}

}  // namespace ngtcp2_adapter
