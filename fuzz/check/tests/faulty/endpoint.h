// A client through the attempts of one negotiation, or a server with its connections.
#pragma once

#include <deque>
#include <list>

#include "fuzz/check/tests/faulty/connection.h"

namespace quicvet::faulty {

class Endpoint {
 public:
  // Whenever its clock passes a multiple of this, it repeats what has not been acknowledged.
  static constexpr std::chrono::milliseconds kTimeout{400};

  explicit Endpoint(Config config);
  Endpoint(const Endpoint&) = delete;
  Endpoint& operator=(const Endpoint&) = delete;

  void receive(Bytes datagram, bool is_from_other_port = false);
  // The next datagram to send, which is empty if there is none for now.
  Buffer take();
  void advance(std::chrono::nanoseconds time);
  // The newest connection that has completed its handshake, or else the newest. It may be null.
  Connection* connection();
  Ticket ticket() const { return connections_.empty() ? Ticket() : connections_.back().ticket; }

  // These faults are for what runs the endpoint to carry out.
  bool must_crash() const { return has_refused_frame_ && fault("crashes_on_invalid_frame"); }
  bool must_hang() const { return has_refused_frame_ && fault("hangs_on_invalid_frame"); }
  bool must_change_port();
  bool has_given_up() const {
    return !connections_.empty() && connections_.back().state == Connection::State::gave_up;
  }

  bool fault(std::string_view name) const { return host_.config.fault(name); }

 private:
  void attempt(Version version);
  void send_reserved();
  void on_version_negotiation(const wire::LongHeader& packet);
  void on_retry(const wire::Packet& packet);
  void receive_as_client(Bytes datagram);
  void receive_as_server(Bytes datagram);
  void accept(const wire::LongHeader& header, Bytes datagram);

  Host host_;
  const Config& config_ = host_.config;
  std::list<Connection> connections_;
  std::deque<Buffer> outbox_;
  std::chrono::nanoseconds heard_at_{};
  Version attempted_;
  bool has_had_negotiation_ = false;
  bool has_refused_frame_ = false;
};

}  // namespace quicvet::faulty
