#include "connection.h"

#include <netinet/in.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

namespace ngtcp2_adapter {
namespace {

// ngtcp2 takes the application's word for which versions are compatible (RFC 9369 section 4).
Versions compatible_with(std::uint32_t chosen, Versions versions) {
  const auto is_paired = [](std::uint32_t one) { return one == NGTCP2_PROTO_VER_V1 || one == kV2; };
  std::erase_if(versions, [&](std::uint32_t other) {
    return other != chosen && !(is_paired(chosen) && is_paired(other));
  });
  return versions;
}

// The result points into the arguments.
ngtcp2_settings make_settings(const Host& host, Versions& preferred, Versions& available,
                              Blob& token) {
  ngtcp2_settings settings;
  ngtcp2_settings_default(&settings);
  settings.initial_ts = host.now;
  settings.handshake_timeout = UINT64_MAX;
  settings.no_pmtud = 1;
  settings.original_version = host.config.original_version;
  settings.preferred_versions = preferred.data();
  settings.preferred_versionslen = preferred.size();
  set_available(settings, available);
  set_token(settings, token);
  return settings;
}

ngtcp2_transport_params make_parameters() {
  ngtcp2_transport_params parameters;
  ngtcp2_transport_params_default(&parameters);
  parameters.initial_max_streams_uni = 1000;
  parameters.initial_max_stream_data_uni = 1000;
  parameters.initial_max_data = 100000;
  return parameters;
}

void require_created(int error) {
  if (error == 0) return;
  std::fprintf(stderr, "ngtcp2 made no connection: %s\n", ngtcp2_strerror(error));
  std::abort();
}

}  // namespace

ngtcp2_cid random_id() {
  ngtcp2_cid id{};
  id.datalen = kIdSize;
  fill_randomly(id.data, id.datalen);
  return id;
}

const ngtcp2_path& path() {
  static sockaddr_in address{.sin_family = AF_INET, .sin_port = 443};
  static const ngtcp2_addr end{reinterpret_cast<sockaddr*>(&address), sizeof address};
  static const ngtcp2_path only{end, end, nullptr};
  return only;
}

ngtcp2_callbacks Connection::callbacks() {
  ngtcp2_callbacks table{};
  table.client_initial = ngtcp2_crypto_client_initial_cb;
  table.recv_client_initial = ngtcp2_crypto_recv_client_initial_cb;
  table.recv_crypto_data = ngtcp2_crypto_recv_crypto_data_cb;
  table.recv_retry = ngtcp2_crypto_recv_retry_cb;
  table.version_negotiation = ngtcp2_crypto_version_negotiation_cb;
  table.encrypt = ngtcp2_crypto_encrypt_cb;
  table.decrypt = ngtcp2_crypto_decrypt_cb;
  table.hp_mask = ngtcp2_crypto_hp_mask_cb;
  table.update_key = ngtcp2_crypto_update_key_cb;
  table.delete_crypto_aead_ctx = ngtcp2_crypto_delete_crypto_aead_ctx_cb;
  table.delete_crypto_cipher_ctx = ngtcp2_crypto_delete_crypto_cipher_ctx_cb;
  table.get_path_challenge_data = ngtcp2_crypto_get_path_challenge_data_cb;
  table.recv_new_token = on_new_token<keep_token>;
  table.rand = [](std::uint8_t* bytes, std::size_t size, const ngtcp2_rand_ctx*) {
    fill_randomly(bytes, size);
  };
  table.get_new_connection_id = [](ngtcp2_conn*, ngtcp2_cid* id, std::uint8_t* reset_token,
                                   std::size_t, void* self) {
    *id = of(self).ids_.emplace_back(random_id());
    fill_randomly(reset_token, NGTCP2_STATELESS_RESET_TOKENLEN);
    return 0;
  };
  table.handshake_completed = [](ngtcp2_conn*, void* self) {
    of(self).complete_handshake();
    return 0;
  };
  table.recv_version_negotiation = [](ngtcp2_conn*, const ngtcp2_pkt_hd*,
                                      const std::uint32_t* versions, std::size_t count,
                                      void* self) {
    of(self).server_versions_.assign(versions, versions + count);
    return 0;
  };
  return table;
}

Connection::Connection(Host& host, std::uint32_t version, Resumption earlier)
    : host_(host), tls_(host.config, version) {
  if (earlier.version != version) {  // RFC 9369 section 5
    earlier.token.clear();
    if (!host.config.misuse_ticket) earlier.ticket.clear();
  }
  Versions available = compatible_with(version, host.versions);
  const ngtcp2_settings settings = make_settings(host, host.versions, available, earlier.token);
  const ngtcp2_transport_params parameters = make_parameters();
  const ngtcp2_callbacks table = callbacks();
  const ngtcp2_cid server_id = random_id();
  require_created(ngtcp2_conn_client_new(&conn_, &server_id, ids_.data(), &path(), version, &table,
                                         &settings, &parameters, nullptr, this));
  tls_.attach(conn_);
  if (!earlier.ticket.empty()) {
    tls_.resume(earlier.ticket);
    set_early_parameters(conn_, earlier.limits);
    tries_early_data_ = true;
  }
  flush();
}

Connection::Connection(Host& host, Admission admission)
    : host_(host), tls_(host.config, admission.header.version) {
  const ngtcp2_pkt_hd& header = admission.header;
  ids_.push_back(header.dcid);
  Versions preferred = compatible_with(header.version, host.versions);
  const ngtcp2_settings settings =
      make_settings(host, preferred, host.fully_deployed, admission.valid_token);
  ngtcp2_transport_params parameters = make_parameters();
  set_original_id(parameters, admission.id_before_retry.value_or(header.dcid));
  if (admission.id_before_retry) {
    parameters.retry_scid = header.dcid;
    parameters.retry_scid_present = 1;
  }
  const ngtcp2_callbacks table = callbacks();
  require_created(ngtcp2_conn_server_new(&conn_, &header.scid, ids_.data(), &path(), header.version,
                                         &table, &settings, &parameters, nullptr, this));
  tls_.attach(conn_);
}

Resumption Connection::resumption() const {
  if (outcome_.version == 0) return {};
  Resumption kept{outcome_.version, tls_.ticket(), new_token_,
                  *ngtcp2_conn_get_remote_transport_params(conn_)};
  kept.limits.version_info_present = 0;  // Its list lives in this connection.
  return kept;
}

void Connection::keep_token(void* self, quicvet_bytes token) {
  of(self).new_token_.assign(token.data, token.data + token.size);
}

void Connection::complete_handshake() {
  outcome_.version = ngtcp2_conn_get_negotiated_version(conn_);
  if (host_.config.role == QUICVET_CLIENT) {
    if (tries_early_data_ && !tls_.early_data_accepted()) reject_early_data(conn_);
    return;
  }
  tls_.issue_ticket(outcome_.version);
  const Secret& secret = secret_of(outcome_.version);
  std::array<std::uint8_t, NGTCP2_CRYPTO_MAX_REGULAR_TOKENLEN> token{};
  const ngtcp2_ssize size =
      ngtcp2_crypto_generate_regular_token(token.data(), secret.data(), secret.size(),
                                           path().remote.addr, path().remote.addrlen, host_.now);
  if (size > 0) ngtcp2_conn_submit_new_token(conn_, token.data(), static_cast<std::size_t>(size));
}

int Connection::receive(quicvet_bytes datagram) {
  if (outcome_.state != QUICVET_OPEN) {
    if (!farewell_.empty()) host_.outbox.push_back(farewell_);  // RFC 9000 section 10.2.1
    return 0;
  }
  const int error =
      ngtcp2_conn_read_pkt(conn_, &path(), nullptr, datagram.data, datagram.size, host_.now);
  if (error != 0) end(error);
  flush();
  return error;
}

void Connection::run_timers() {
  if (outcome_.state != QUICVET_OPEN || ngtcp2_conn_get_expiry(conn_) > host_.now) return;
  if (const int error = ngtcp2_conn_handle_expiry(conn_, host_.now); error != 0) end(error);
  flush();
}

bool Connection::send_data() {
  std::int64_t stream = -1;
  if (outcome_.state != QUICVET_OPEN) return false;
  if (ngtcp2_conn_open_uni_stream(conn_, &stream, nullptr) != 0) return false;
  flush(stream);
  return true;
}

bool Connection::update_keys() {
  return outcome_.state == QUICVET_OPEN && outcome_.version != 0 &&
         ngtcp2_conn_initiate_key_update(conn_, host_.now) == 0;
}

bool Connection::answers_to(quicvet_bytes id) const {
  return std::ranges::any_of(ids_, [&](const ngtcp2_cid& own) {
    return std::equal(own.data, own.data + own.datalen, id.data, id.data + id.size);
  });
}

// Writes all that is due, and one byte on `stream` if there is one.
void Connection::flush(std::int64_t stream) {
  static constexpr std::uint8_t kData = '.';
  while (outcome_.state == QUICVET_OPEN) {
    ngtcp2_ssize taken = -1;
    const ngtcp2_ssize size = host_.send([&](std::uint8_t* out, std::size_t capacity) {
      return ngtcp2_conn_write_stream(conn_, nullptr, nullptr, out, capacity, &taken,
                                      NGTCP2_WRITE_STREAM_FLAG_FIN, stream, &kData,
                                      stream < 0 ? 0 : 1, host_.now);
    });
    if (size < 0) end(static_cast<int>(size));
    if (size <= 0) return;
    if (taken > 0) stream = -1;
  }
}

void Connection::end(int error) {
  switch (error) {
    case NGTCP2_ERR_DRAINING:
      outcome_.state = QUICVET_CLOSED_BY_PEER;
      outcome_.error_code = peer_error(conn_);
      return;
    case NGTCP2_ERR_RECV_VERSION_NEGOTIATION:
    case NGTCP2_ERR_RETRY:
    case NGTCP2_ERR_DROP_CONN:
    case NGTCP2_ERR_IDLE_CLOSE: outcome_.state = QUICVET_GAVE_UP; return;
    default: break;
  }
  CloseError reason{};
  if (error == NGTCP2_ERR_CRYPTO) {
    set_tls_alert(&reason, ngtcp2_conn_get_tls_alert(conn_), nullptr, 0);
  } else {
    set_library_error(&reason, error, nullptr, 0);
  }
  outcome_.state = QUICVET_CLOSED;
  outcome_.error_code = reason.error_code;
  const ngtcp2_ssize size = host_.send([&](std::uint8_t* out, std::size_t capacity) {
    return ngtcp2_conn_write_connection_close(conn_, nullptr, nullptr, out, capacity, &reason,
                                              host_.now);
  });
  if (size > 0) farewell_ = host_.outbox.back();
}

}  // namespace ngtcp2_adapter
