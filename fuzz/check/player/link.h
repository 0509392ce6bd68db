// The way to the end that is tested, with the time that passes on it. This is all that a case needs
// of a subject. One kind of link goes over UDP to a program, and the other to an adapter's end.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "fuzz/check/cases/route.h"
#include "fuzz/check/player/end.h"
#include "fuzz/check/player/tls.h"
#include "fuzz/os/clock.h"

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

// What a connection leaves for a later one to resume with.
struct Ticket {
  Version version;
  crypto::Suite suite;
  Buffer bytes;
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

  // The TLS of quicvet's own end, for the next connection.
  virtual std::unique_ptr<Tls> make_own_tls(TlsSetup setup) = 0;
  // The seed of the connection IDs and tokens that quicvet makes up.
  virtual std::uint64_t seed() const = 0;

  // The rest is for adapters, whose ends are made for each connection and can be looked into.
  virtual void set_up(const Route& /*route*/, bool /*resumes*/) {}
  virtual End* endpoint() { return nullptr; }
  // Has the subject's own two ends connect, and keeps the client for later ones to resume.
  virtual std::optional<Ticket> earn_ticket(const Route& /*route*/) { return std::nullopt; }
};

// Makes a new one for each case.
using LinkMaker = std::function<std::unique_ptr<Link>()>;

}  // namespace quicvet::check
