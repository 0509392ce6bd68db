// The GnuTLS session under one connection.
#pragma once

#include <gnutls/gnutls.h>
#include <ngtcp2/ngtcp2_crypto_gnutls.h>

#include "releases.h"

namespace ngtcp2_adapter {

void fill_randomly(std::uint8_t* bytes, std::size_t size);

// ngtcp2 leaves it to the application to bind tickets and NEW_TOKEN tokens to a version (RFC 9369
// section 5). A key for each version does that.
using Secret = std::array<std::uint8_t, 64>;
const Secret& secret_of(std::uint32_t version);

class Tls {
 public:
  Tls(const quicvet_config& config, std::uint32_t version);
  Tls(const Tls&) = delete;
  Tls& operator=(const Tls&) = delete;
  ~Tls() { gnutls_deinit(session_); }

  // Loads the certificate once for all servers; false if that fails.
  static bool load_identity(const quicvet_config& config);

  void attach(ngtcp2_conn* conn);
  void resume(const Blob& ticket);
  void issue_ticket(std::uint32_t negotiated_version);
  bool early_data_accepted() const;
  // The newest that a client received.
  const Blob& ticket() const { return ticket_; }

 private:
  static Tls& of(gnutls_session_t session);
  static int on_secret(gnutls_session_t session, const char* label, const gnutls_datum_t* secret);
  static int on_ticket(gnutls_session_t session, unsigned type, unsigned when, unsigned incoming,
                       const gnutls_datum_t* message);
  bool use_ticket_key(std::uint32_t version);

  quicvet_config config_;
  std::uint32_t version_;
  gnutls_session_t session_ = nullptr;
  ngtcp2_conn* conn_ = nullptr;
  ngtcp2_crypto_conn_ref reference_{};
  Blob ticket_;
};

}  // namespace ngtcp2_adapter
