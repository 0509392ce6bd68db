// What ngtcp2 leaves to the application: a client's second attempt, and a server's listener.
#pragma once

#include <list>

#include "connection.h"

struct quicvet_endpoint {
 public:
  static quicvet_endpoint* create(const quicvet_config* config);

  void receive(quicvet_bytes datagram);
  std::size_t take(std::uint8_t* out, std::size_t capacity);
  void advance(std::uint64_t nanoseconds);
  // The connection that completed its handshake, or else the newest, or else null.
  ngtcp2_adapter::Connection* current();

 private:
  explicit quicvet_endpoint(const quicvet_config& config);
  void receive_as_client(quicvet_bytes datagram);
  void receive_as_server(quicvet_bytes datagram);
  void accept(quicvet_bytes datagram);
  bool check_token(ngtcp2_adapter::Admission& admission);
  void send_retry(const ngtcp2_pkt_hd& header);
  void send_version_negotiation(const ngtcp2_version_cid& header);

  ngtcp2_adapter::Host host_;
  ngtcp2_adapter::Resumption earlier_;
  std::list<ngtcp2_adapter::Connection> connections_;
};
