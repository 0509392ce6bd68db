// A client and a server, with quicvet as the network between them.
#pragma once

#include "fuzz/check/cases/route.h"
#include "fuzz/check/judges/reactions.h"
#include "fuzz/check/player/end.h"

namespace quicvet::check {

// An end whose datagrams and state go into an exchange. What it sends is judged as it comes.
class ObservedEnd {
 public:
  ObservedEnd(std::unique_ptr<End> made, Exchange& exchange, Trial& trial)
      : end(std::move(made)), exchange_(exchange), trial_(trial) {}

  void receive(Bytes datagram);
  Datagrams take();
  void advance(std::chrono::nanoseconds time);

  std::unique_ptr<End> end;  // Null if the stack cannot be so configured.

 private:
  Exchange& exchange_;
  Trial& trial_;
};

class Network {
 public:
  Network(const EndFactory& ends, const Route& route, Trial& record);

  // False if a stack cannot be so configured.
  explicit operator bool() const { return ends_[0].end && ends_[1].end; }
  End& end(Role role) { return *observed(role).end; }
  // After this the network is of no use.
  std::unique_ptr<End> release(Role role) { return std::move(observed(role).end); }

  Datagrams take(Role sender) { return observed(sender).take(); }

  void give(Role receiver, const Datagrams& flight);
  void wait(std::chrono::milliseconds time);
  // Passes datagrams both ways, through timeouts if need be. Returns whether both ends completed
  // and are open.
  bool finish();
  // finish(), where a rule says that it must succeed.
  bool expect_finish(const Rule& rule, std::string_view after = {});

  Trial& trial;
  Exchange exchange;

 private:
  Network(const EndFactory& ends, Trial& record, const Route& playable_route);
  ObservedEnd& observed(Role role) { return ends_.at(static_cast<std::size_t>(role)); }
  void pass_until_quiet();

  std::array<ObservedEnd, 2> ends_;
};

// Without a cipher suite that the server or libcrypto lacks.
Route playable(const EndFactory& factory, Route route);

}  // namespace quicvet::check
