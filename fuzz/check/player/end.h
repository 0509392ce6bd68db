// All that a case needs of a client or a server. An adapter's endpoint is one; so is anything else
// that takes and gives datagrams.
#pragma once

#include <chrono>
#include <memory>

#include "fuzz/check/cases/capabilities.h"
#include "fuzz/check/judges/exchange.h"

namespace quicvet::check {

using Datagrams = std::vector<Buffer>;

// The adapter is at fault, so nothing can be said of its stack.
struct WrongOutcome {
  std::string words;
};

class End {
 public:
  explicit End(EndConfig setup) : config(std::move(setup)) {}
  virtual ~End() = default;

  virtual void receive(Bytes datagram) = 0;
  // All that it has to send for now.
  virtual Datagrams take() = 0;
  // Lets that much time pass for it.
  virtual void advance(std::chrono::nanoseconds time) = 0;
  virtual EndState state() const = 0;
  // The TLS secrets of both directions, as far as they are known.
  virtual std::span<const TrafficSecret> secrets() const = 0;

  // Each returns whether it could be made to.
  virtual bool send_data() = 0;
  virtual bool update_keys() = 0;

  // Throws WrongOutcome if state() contradicts the packets that this end has sent.
  void compare_with_wire(const Exchange& exchange) const;

  const EndConfig config;
};

// What cases have asked of a stack's ends, so that a run can say what it could not test.
class Requests {
 public:
  // Returns `granted`. `refusal` says what it means if no such request ever is.
  bool count(bool granted, const std::string& refusal);
  // The first that was never granted, or nothing. A general request comes before its variants.
  std::string constant_refusal() const;

  std::set<std::string> refused_configurations;
  std::string wrong_outcome;  // The first.
  bool has_resumed = false;

 private:
  std::vector<std::pair<std::string, bool>> granted_;
};

// Where the two ends of a case come from.
class EndFactory {
 public:
  virtual ~EndFactory() = default;

  virtual const Pairing& stacks() const = 0;
  // Null if the stack of the configuration's role cannot be so configured.
  virtual std::unique_ptr<End> create(const EndConfig& config) const = 0;
  // The same, or else an end with all the versions that its stack declares, as some stacks have a
  // fixed list.
  std::unique_ptr<End> create_nearest(EndConfig config) const;
  // Whether the server takes the one cipher suite that `client` offers.
  virtual bool server_takes_suite(const EndConfig& client) const = 0;

  mutable Requests requests;
};

}  // namespace quicvet::check
