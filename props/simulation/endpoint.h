// What the simulated network needs of a QUIC stack: datagrams in, datagrams out.
#pragma once

#include <chrono>
#include <memory>
#include <string>

#include "props/simulation/scenario.h"

namespace quicvet::simulation {

struct Outcome {
  enum class State : std::uint8_t {
    pending,
    complete,  // In `version`.
    closed,    // By its own decision, with `code`.
    peer_closed,
    abandoned,  // A client gave up without a CONNECTION_CLOSE.
  };

  State state = State::pending;
  Version version;
  ErrorCode code = ErrorCode::no_error;
  std::string reason;  // For people; no rule reads it.

  bool is_complete() const { return state == State::complete; }
  bool is_pending() const { return state == State::pending; }
  bool is_closed() const { return state == State::closed; }
};

inline bool end_alike(const Outcome& one, const Outcome& other) {
  return one.state == other.state && one.version == other.version && one.code == other.code;
}

std::string to_text(const Outcome& outcome);

// A client starts its next attempt after a VN packet by itself. A server includes the listener,
// which answers with a VN packet or a Retry, and has one connection at most. Neither may time out.
class Endpoint {
 public:
  virtual ~Endpoint() = default;

  virtual void receive(Bytes datagram) = 0;
  // All that it has to send. What answers a datagram must come at once, not after pacing.
  virtual std::vector<Buffer> take_datagrams() = 0;
  virtual void advance(std::chrono::microseconds time) = 0;
  virtual Outcome outcome() const = 0;
};

// The scenario outlives the endpoints.
class Stack {
 public:
  virtual ~Stack() = default;

  virtual std::unique_ptr<Endpoint> make_client(const Scenario& scenario) = 0;
  virtual std::unique_ptr<Endpoint> make_server(const Scenario& scenario,
                                                const ServerSetup& setup) = 0;
};

}  // namespace quicvet::simulation
