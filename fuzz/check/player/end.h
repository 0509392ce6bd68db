// All that a case needs of a client or a server. An adapter's endpoint is one; so is anything else
// that takes and gives datagrams.
#pragma once

#include <chrono>
#include <memory>

#include "fuzz/check/cases/capabilities.h"
#include "fuzz/check/judges/exchange.h"

namespace quicvet::check {

using Datagrams = std::vector<Buffer>;

class End {
 public:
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
  virtual bool send_data() { return false; }
  virtual bool update_keys() { return false; }
};

// Where the two ends of a case come from.
class EndFactory {
 public:
  virtual ~EndFactory() = default;

  virtual const Pairing& stacks() const = 0;
  // Null if the stack of the configuration's role cannot be so configured.
  virtual std::unique_ptr<End> create(const EndConfig& config) const = 0;
  // Whether the server takes the one cipher suite that `client` offers.
  virtual bool server_takes_suite(const EndConfig& client) const = 0;
};

}  // namespace quicvet::check
