#include "endpoint.h"

#include <algorithm>

using namespace ngtcp2_adapter;

namespace {

constexpr ngtcp2_duration kTokenLifetime = 3600 * NGTCP2_SECONDS;

Versions copy_of(quicvet_versions versions) {
  return {versions.data, versions.data + versions.size};
}

bool holds(const Versions& versions, std::uint32_t version) {
  return std::ranges::find(versions, version) != versions.end();
}

// One for all versions: the library takes the version as an argument.
const Secret& retry_secret() { return secret_of(0); }

}  // namespace

quicvet_endpoint* quicvet_endpoint::create(const quicvet_config* config) {
  if (config->role == QUICVET_SERVER) {
    // To ngtcp2 an empty list means "use the default".
    if (config->fully_deployed.size == 0 || !Tls::load_identity(*config)) return nullptr;
  } else if (!holds(copy_of(config->versions), config->original_version) &&
             !ngtcp2_is_reserved_version(config->original_version)) {
    return nullptr;
  }
  return new quicvet_endpoint(*config);
}

quicvet_endpoint::quicvet_endpoint(const quicvet_config& config)
    : host_{config, copy_of(config.versions), copy_of(config.offered),
            copy_of(config.fully_deployed)} {
  if (config.role == QUICVET_SERVER) return;
  if (config.resume) earlier_ = config.resume->connections_.back().resumption();
  connections_.emplace_back(host_, config.original_version, earlier_);
}

void quicvet_endpoint::receive(quicvet_bytes datagram) {
  if (host_.config.role == QUICVET_SERVER) {
    receive_as_server(datagram);
  } else {
    receive_as_client(datagram);
  }
}

std::size_t quicvet_endpoint::take(std::uint8_t* out, std::size_t capacity) {
  if (host_.outbox.empty()) return 0;
  const std::size_t size = std::min(capacity, host_.outbox.front().size());
  std::copy_n(host_.outbox.front().begin(), size, out);
  host_.outbox.pop_front();
  return size;
}

void quicvet_endpoint::advance(std::uint64_t nanoseconds) {
  host_.now += nanoseconds;
  for (Connection& connection : connections_) connection.run_timers();
}

Connection* quicvet_endpoint::current() {
  for (Connection& connection : connections_) {
    if (connection.outcome().version != 0) return &connection;
  }
  return connections_.empty() ? nullptr : &connections_.back();
}

void quicvet_endpoint::receive_as_client(quicvet_bytes datagram) {
  Connection& attempt = connections_.back();
  // The library matches every other packet to the connection itself (RFC 9000 section 5.2.1).
  ngtcp2_pkt_hd header{};
  if (ngtcp2_pkt_decode_hd_long(&header, datagram.data, datagram.size) > 0 &&
      header.type == NGTCP2_PKT_RETRY &&
      !attempt.answers_to({header.dcid.data, header.dcid.datalen})) {
    return;
  }
  if (attempt.receive(datagram) != NGTCP2_ERR_RECV_VERSION_NEGOTIATION) return;
  const Versions& listed = attempt.server_versions();
  const std::uint32_t version = ngtcp2_select_version(host_.versions.data(), host_.versions.size(),
                                                      listed.data(), listed.size());
  if (version != 0) connections_.emplace_back(host_, version, earlier_);
}

void quicvet_endpoint::receive_as_server(quicvet_bytes datagram) {
  ngtcp2_version_cid header{};
  const int error = ngtcp2_pkt_decode_version_cid(&header, datagram.data, datagram.size, kIdSize);
  if (error == NGTCP2_ERR_VERSION_NEGOTIATION) send_version_negotiation(header);
  if (error != 0) return;
  for (Connection& connection : connections_) {
    if (connection.answers_to({header.dcid, header.dcidlen})) {
      connection.receive(datagram);
      return;
    }
  }
  if (header.version == 0 || holds(host_.versions, header.version)) {
    accept(datagram);
  } else if (ngtcp2_accept(nullptr, datagram.data, datagram.size) == 0) {
    send_version_negotiation(header);  // The library speaks this version; this server does not.
  }
}

void quicvet_endpoint::accept(quicvet_bytes datagram) {
  Admission admission{};
  const ngtcp2_pkt_hd& header = admission.header;
  int error = ngtcp2_accept(&admission.header, datagram.data, datagram.size);
  if (error == 0 && check_token(admission)) {
    error = connections_.emplace_back(host_, admission).receive(datagram);
    if (connections_.back().outcome().state == QUICVET_GAVE_UP) connections_.pop_back();
  }
  if (error == NGTCP2_ERR_RETRY) send_retry(header);
}

// Returns false after it has answered in the connection's place.
bool quicvet_endpoint::check_token(Admission& admission) {
  const ngtcp2_pkt_hd& header = admission.header;
  const quicvet_bytes token = token_of(header);
  const ngtcp2_addr& peer = path().remote;
  if (token.size > 0 && token.data[0] == NGTCP2_CRYPTO_TOKEN_MAGIC_RETRY) {
    if (ngtcp2_crypto_verify_retry_token(&admission.id_before_retry.emplace(), token.data,
                                         token.size, retry_secret().data(), retry_secret().size(),
                                         header.version, peer.addr, peer.addrlen, &header.dcid,
                                         kTokenLifetime, host_.now) != 0) {
      host_.send([&](std::uint8_t* out, std::size_t capacity) {  // RFC 9000 section 8.1.2
        return ngtcp2_crypto_write_connection_close(out, capacity, header.version, &header.scid,
                                                    &header.dcid, NGTCP2_INVALID_TOKEN, nullptr, 0);
      });
      return false;
    }
  } else if (const Secret& secret = secret_of(header.version);
             token.size == 0 || ngtcp2_crypto_verify_regular_token(
                                    token.data, token.size, secret.data(), secret.size(), peer.addr,
                                    peer.addrlen, kTokenLifetime, host_.now) != 0) {
    if (host_.config.send_retry) send_retry(header);
    return !host_.config.send_retry;
  }
  admission.valid_token.assign(token.data, token.data + token.size);
  return true;
}

void quicvet_endpoint::send_retry(const ngtcp2_pkt_hd& header) {
  const ngtcp2_cid new_id = random_id();
  std::array<std::uint8_t, NGTCP2_CRYPTO_MAX_RETRY_TOKENLEN> token{};
  const ngtcp2_ssize size = ngtcp2_crypto_generate_retry_token(
      token.data(), retry_secret().data(), retry_secret().size(), header.version,
      path().remote.addr, path().remote.addrlen, &new_id, &header.dcid, host_.now);
  if (size <= 0) return;
  host_.send([&](std::uint8_t* out, std::size_t capacity) {
    return ngtcp2_crypto_write_retry(out, capacity, header.version, &header.scid, &new_id,
                                     &header.dcid, token.data(), static_cast<std::size_t>(size));
  });
}

void quicvet_endpoint::send_version_negotiation(const ngtcp2_version_cid& header) {
  std::uint8_t random = 0;
  fill_randomly(&random, 1);
  host_.send([&](std::uint8_t* out, std::size_t capacity) {
    return ngtcp2_pkt_write_version_negotiation(out, capacity, random, header.scid, header.scidlen,
                                                header.dcid, header.dcidlen, host_.offered.data(),
                                                host_.offered.size());
  });
}
