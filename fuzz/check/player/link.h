// The way to a running server, or to one run of a client, with the time that passes on it.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "fuzz/os/clock.h"
#include "lib/wire/bytes.h"

namespace quicvet::check {

struct Received {
  Buffer bytes;
  std::uint16_t port = 0;  // Of the sender.
};

// Nothing listens at the server's address, or the client's process has ended.
struct Ending {
  std::string how;
  bool is_crash = false;
  std::string output = {};
};

class Link {
 public:
  virtual ~Link() = default;

  // A link to a server ignores `port`.
  virtual void send(Bytes datagram, std::uint16_t port) = 0;
  // The same from another port, whose answers are not read.
  virtual void send_from_elsewhere(Bytes datagram, std::uint16_t port) = 0;
  // Ends a client and starts it again, with what it has stored.
  virtual void restart() {}
  // What has arrived, however late it is; else it waits, until `limit` at most.
  virtual std::optional<Received> receive(Clock::time_point limit) = 0;
  virtual Clock::time_point now() const = 0;
  // Set only once receive() has given all that came before.
  virtual const std::optional<Ending>& ending() const = 0;
};

// Makes a new one for each case.
using LinkMaker = std::function<std::unique_ptr<Link>()>;

}  // namespace quicvet::check
