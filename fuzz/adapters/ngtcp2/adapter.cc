// The adapter for ngtcp2 with GnuTLS: the stateless functions, and the table.
#include <algorithm>

#include "endpoint.h"

namespace ngtcp2_adapter {
namespace {

std::uint32_t type_of(const ngtcp2_pkt_hd& header) {
  switch (header.type) {
    case NGTCP2_PKT_INITIAL: return QUICVET_TYPE_INITIAL;
    case NGTCP2_PKT_0RTT: return QUICVET_TYPE_0RTT;
    case NGTCP2_PKT_HANDSHAKE: return QUICVET_TYPE_HANDSHAKE;
    case NGTCP2_PKT_RETRY: return QUICVET_TYPE_RETRY;
    default: return QUICVET_TYPE_1RTT;
  }
}

int parse_header(quicvet_bytes datagram, std::size_t short_id_size, quicvet_header* out) {
  ngtcp2_version_cid ids{};
  const int error =
      ngtcp2_pkt_decode_version_cid(&ids, datagram.data, datagram.size, short_id_size);
  if (error != 0 && error != NGTCP2_ERR_VERSION_NEGOTIATION) return 0;
  out->version = ids.version;
  out->destination = {ids.dcid, ids.dcidlen};
  out->source = {ids.scid, ids.scidlen};
  const bool is_long = (datagram.data[0] & 0x80) != 0;
  if (is_long && !ngtcp2_is_supported_version(ids.version)) return 1;

  static ngtcp2_pkt_hd header;
  header = {};
  const ngtcp2_ssize size =
      is_long ? ngtcp2_pkt_decode_hd_long(&header, datagram.data, datagram.size)
              : ngtcp2_pkt_decode_hd_short(&header, datagram.data, datagram.size, short_id_size);
  if (size < 0) return 0;
  out->type = type_of(header);
  out->destination = {header.dcid.data, header.dcid.datalen};
  out->source = {header.scid.data, header.scid.datalen};
  out->token = token_of(header);
  if (is_long && header.type != NGTCP2_PKT_RETRY) {
    out->packet_size = static_cast<std::size_t>(size) + header.len;
  }
  return 1;
}

std::size_t size_or_zero(ngtcp2_ssize size) {
  return static_cast<std::size_t>(std::max<ngtcp2_ssize>(size, 0));
}

std::size_t write_version_negotiation(quicvet_bytes client_destination, quicvet_bytes client_source,
                                      quicvet_versions offered, std::uint8_t random,
                                      std::uint8_t* out, std::size_t capacity) {
  return size_or_zero(ngtcp2_pkt_write_version_negotiation(
      out, capacity, random, client_source.data, client_source.size, client_destination.data,
      client_destination.size, offered.data, offered.size));
}

ngtcp2_cid to_id(quicvet_bytes bytes) {
  ngtcp2_cid id;
  ngtcp2_cid_init(&id, bytes.data, bytes.size);
  return id;
}

std::size_t write_retry(std::uint32_t version, quicvet_bytes client_destination,
                        quicvet_bytes client_source, quicvet_bytes new_id, quicvet_bytes token,
                        std::uint8_t* out, std::size_t capacity) {
  const ngtcp2_cid original = to_id(client_destination);
  const ngtcp2_cid destination = to_id(client_source);
  const ngtcp2_cid source = to_id(new_id);
  return size_or_zero(ngtcp2_crypto_write_retry(out, capacity, version, &destination, &source,
                                                &original, token.data, token.size));
}

std::uint64_t parse_transport_parameters(std::uint32_t sender, quicvet_bytes bytes,
                                         quicvet_version_information* out) {
  ngtcp2_transport_params parameters{};
  const int error = decode_parameters(parameters, sender == QUICVET_SERVER, bytes);
  if (error != 0) return ngtcp2_err_infer_quic_transport_error_code(error);
  if (!parameters.version_info_present) return 0;

  static Versions available;
  const quicvet_bytes list = available_of(parameters.version_info);
  available.assign(list.size / 4, 0);
  for (std::size_t i = 0; i < available.size() * 4; ++i) {
    available[i / 4] = available[i / 4] << 8 | list.data[i];
  }
  *out = {1, parameters.version_info.chosen_version, {available.data(), available.size()}};
  return 0;
}

std::uint32_t decide_first_datagram(quicvet_bytes datagram) {
  ngtcp2_version_cid ids{};
  int error = ngtcp2_pkt_decode_version_cid(&ids, datagram.data, datagram.size, kIdSize);
  if (error == 0) error = ngtcp2_accept(nullptr, datagram.data, datagram.size);
  switch (error) {
    case 0: return QUICVET_ACCEPT;
    case NGTCP2_ERR_VERSION_NEGOTIATION: return QUICVET_SEND_VERSION_NEGOTIATION;
    case NGTCP2_ERR_RETRY: return QUICVET_SEND_RETRY;
    default: return QUICVET_DROP;
  }
}

}  // namespace
}  // namespace ngtcp2_adapter

const quicvet_adapter* quicvet_get_adapter() {
  using namespace ngtcp2_adapter;
  using End = quicvet_endpoint;
  static const quicvet_adapter adapter{
      .interface_version = QUICVET_ADAPTER_INTERFACE,
      .name = "ngtcp2",
      .stack_version = ngtcp2_version(0)->version_str,
      .versions = {kVersions.data(), kVersions.size()},
      .profile = kProfile,
      .traits = QUICVET_STARTS_RESERVED | QUICVET_GUARDS_KEY_UPDATE | QUICVET_RESUMES,
      .parse_header = parse_header,
      .write_version_negotiation = write_version_negotiation,
      .write_retry = write_retry,
      .parse_transport_parameters = parse_transport_parameters,
      .decide_first_datagram = decide_first_datagram,
      .create = End::create,
      .destroy = [](End* end) { delete end; },
      .receive = [](End* end, quicvet_bytes datagram) { end->receive(datagram); },
      .take = [](End* end, std::uint8_t* out, std::size_t room) { return end->take(out, room); },
      .advance = [](End* end, std::uint64_t nanoseconds) { end->advance(nanoseconds); },
      .outcome =
          [](End* end, quicvet_outcome* out) {
            if (end->current()) *out = end->current()->outcome();
          },
      .send_data = [](End* end) -> int { return end->current() && end->current()->send_data(); },
      .update_keys = [](End* end) -> int {
        return end->current() && end->current()->update_keys();
      },
  };
  return &adapter;
}
