// One ngtcp2_conn, driven as ngtcp2's programmer's guide asks.
#pragma once

#include <deque>
#include <optional>

#include "tls.h"

namespace ngtcp2_adapter {

inline constexpr std::size_t kIdSize = 12;

ngtcp2_cid random_id();
// The one network path, which exists in memory only.
const ngtcp2_path& path();

// What the connections of an endpoint share.
struct Host {
  quicvet_config config;  // Its lists dangle: these three are the copies.
  Versions versions;
  Versions offered;
  Versions fully_deployed;
  ngtcp2_tstamp now = NGTCP2_SECONDS;
  std::deque<Blob> outbox;

  // Queues what `write(buffer, capacity)` writes, and hands back its result.
  template <typename Write>
  ngtcp2_ssize send(const Write& write) {
    std::array<std::uint8_t, 1452> buffer;
    const ngtcp2_ssize size = write(buffer.data(), buffer.size());
    if (size > 0) outbox.emplace_back(buffer.begin(), buffer.begin() + size);
    return size;
  }
};

// What a client keeps for its next connection.
struct Resumption {
  std::uint32_t version = 0;
  Blob ticket;
  Blob token;
  ngtcp2_transport_params limits{};  // The server's, for 0-RTT (RFC 9000 section 7.4.1).
};

// A client's first Initial, once the listener has looked at its token.
struct Admission {
  ngtcp2_pkt_hd header;
  Blob valid_token;
  std::optional<ngtcp2_cid> id_before_retry;
};

class Connection {
 public:
  Connection(Host& host, std::uint32_t version, Resumption earlier);  // A client's.
  Connection(Host& host, Admission admission);                        // A server's.
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection() { ngtcp2_conn_del(conn_); }

  // Returns the library's error, if any. The endpoint acts on those that ask for more than a close.
  int receive(quicvet_bytes datagram);
  void run_timers();
  bool send_data();
  bool update_keys();

  bool answers_to(quicvet_bytes id) const;
  const quicvet_outcome& outcome() const { return outcome_; }
  // From the Version Negotiation packet that ended this connection.
  const Versions& server_versions() const { return server_versions_; }
  Resumption resumption() const;

 private:
  static ngtcp2_callbacks callbacks();
  static Connection& of(void* self) { return *static_cast<Connection*>(self); }
  static void keep_token(void* self, quicvet_bytes token);
  void complete_handshake();
  void flush(std::int64_t stream = -1);
  void end(int error);

  Host& host_;
  Tls tls_;
  ngtcp2_conn* conn_ = nullptr;
  std::vector<ngtcp2_cid> ids_{random_id()};
  quicvet_outcome outcome_{};
  bool tries_early_data_ = false;
  Versions server_versions_;
  Blob new_token_;
  Blob farewell_;
};

}  // namespace ngtcp2_adapter
