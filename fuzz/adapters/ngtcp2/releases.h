// What differs between ngtcp2 0.12 and 1.x, behind one set of names.
#pragma once

#include <ngtcp2/ngtcp2.h>
#include <ngtcp2/ngtcp2_crypto.h>
#include <quicvet/adapter.h>

#include <array>
#include <cstdint>
#include <vector>

namespace ngtcp2_adapter {

using Versions = std::vector<std::uint32_t>;
using Blob = std::vector<std::uint8_t>;

#if NGTCP2_VERSION_NUM >= 0x010000

inline constexpr std::uint32_t kV2 = NGTCP2_PROTO_VER_V2;
inline constexpr std::array<std::uint32_t, 2> kVersions{NGTCP2_PROTO_VER_V1, kV2};
inline constexpr std::uint32_t kProfile = QUICVET_PROFILE_RFC9368;

using CloseError = ngtcp2_ccerr;
inline constexpr auto& set_library_error = ngtcp2_ccerr_set_liberr;
inline constexpr auto& set_tls_alert = ngtcp2_ccerr_set_tls_alert;
inline constexpr auto& reject_early_data = ngtcp2_conn_tls_early_data_rejected;

inline std::uint64_t peer_error(ngtcp2_conn* conn) {
  return ngtcp2_conn_get_ccerr(conn)->error_code;
}

inline quicvet_bytes token_of(const ngtcp2_pkt_hd& header) {
  return {header.token, header.tokenlen};
}

inline void set_token(ngtcp2_settings& settings, Blob& token) {
  if (token.empty()) return;
  settings.token = token.data();
  settings.tokenlen = token.size();
  settings.token_type = token[0] == NGTCP2_CRYPTO_TOKEN_MAGIC_RETRY ? NGTCP2_TOKEN_TYPE_RETRY
                                                                    : NGTCP2_TOKEN_TYPE_NEW_TOKEN;
}

template <void (*Keep)(void*, quicvet_bytes)>
int on_new_token(ngtcp2_conn* /*conn*/, const std::uint8_t* token, std::size_t size, void* self) {
  Keep(self, {token, size});
  return 0;
}

inline void set_available(ngtcp2_settings& settings, Versions& versions) {
  settings.available_versions = versions.data();
  settings.available_versionslen = versions.size();
}

inline quicvet_bytes available_of(const ngtcp2_version_info& information) {
  return {information.available_versions, information.available_versionslen};
}

inline void set_original_id(ngtcp2_transport_params& parameters, const ngtcp2_cid& id) {
  parameters.original_dcid = id;
  parameters.original_dcid_present = 1;
}

inline int decode_parameters(ngtcp2_transport_params& parameters, bool /*from_server*/,
                             quicvet_bytes bytes) {
  return ngtcp2_transport_params_decode(&parameters, bytes.data, bytes.size);
}

inline void set_early_parameters(ngtcp2_conn* conn, const ngtcp2_transport_params& parameters) {
  std::array<std::uint8_t, 512> encoded{};
  const auto size = ngtcp2_transport_params_encode(encoded.data(), encoded.size(), &parameters);
  if (size <= 0) return;
  ngtcp2_conn_decode_and_set_0rtt_transport_params(conn, encoded.data(),
                                                   static_cast<std::size_t>(size));
}

#else

inline constexpr std::uint32_t kV2 = NGTCP2_PROTO_VER_V2_DRAFT;
inline constexpr std::array<std::uint32_t, 6> kVersions{
    NGTCP2_PROTO_VER_V1, kV2, 0xff00001d, 0xff00001e, 0xff00001f, 0xff000020};
inline constexpr std::uint32_t kProfile = QUICVET_PROFILE_DRAFT;

using CloseError = ngtcp2_connection_close_error;
inline constexpr auto& set_library_error = ngtcp2_connection_close_error_set_transport_error_liberr;
inline constexpr auto& set_tls_alert = ngtcp2_connection_close_error_set_transport_error_tls_alert;
inline constexpr auto& reject_early_data = ngtcp2_conn_early_data_rejected;

inline std::uint64_t peer_error(ngtcp2_conn* conn) {
  CloseError error;
  ngtcp2_conn_get_connection_close_error(conn, &error);
  return error.error_code;
}

inline quicvet_bytes token_of(const ngtcp2_pkt_hd& header) {
  return {header.token.base, header.token.len};
}

inline void set_token(ngtcp2_settings& settings, Blob& token) {
  if (!token.empty()) settings.token = {token.data(), token.size()};
}

template <void (*Keep)(void*, quicvet_bytes)>
int on_new_token(ngtcp2_conn* /*conn*/, const ngtcp2_vec* token, void* self) {
  Keep(self, {token->base, token->len});
  return 0;
}

inline void set_available(ngtcp2_settings& settings, Versions& versions) {
  settings.other_versions = versions.data();
  settings.other_versionslen = versions.size();
}

inline quicvet_bytes available_of(const ngtcp2_version_info& information) {
  return {information.other_versions, information.other_versionslen};
}

inline void set_original_id(ngtcp2_transport_params& parameters, const ngtcp2_cid& id) {
  parameters.original_dcid = id;
}

inline int decode_parameters(ngtcp2_transport_params& parameters, bool from_server,
                             quicvet_bytes bytes) {
  const auto message = from_server ? NGTCP2_TRANSPORT_PARAMS_TYPE_ENCRYPTED_EXTENSIONS
                                   : NGTCP2_TRANSPORT_PARAMS_TYPE_CLIENT_HELLO;
  return ngtcp2_decode_transport_params(&parameters, message, bytes.data, bytes.size);
}

inline void set_early_parameters(ngtcp2_conn* conn, const ngtcp2_transport_params& parameters) {
  ngtcp2_conn_set_early_remote_transport_params(conn, &parameters);
}

#endif

}  // namespace ngtcp2_adapter
