// A client and a server, with quicvet as the network between them.
#pragma once

#include "fuzz/check/cases/route.h"
#include "fuzz/check/judges/reactions.h"
#include "fuzz/check/player/end.h"

namespace quicvet::check {

// An end whose datagrams and state go into an exchange. What it sends is judged as it comes.
class ObservedEnd {
 public:
  ObservedEnd(const EndFactory& factory, EndConfig setup, Exchange& exchange, Trial& trial)
      : config(std::move(setup)), end(factory.create(config)), exchange_(exchange), trial_(trial) {}

  void receive(Bytes datagram);
  Datagrams take();
  void advance(std::chrono::nanoseconds time);

  const EndConfig config;
  const std::unique_ptr<End> end;  // Null if the stack cannot be so configured.

 private:
  Exchange& exchange_;
  Trial& trial_;
};

// Longer than any delay of an acknowledgment, shorter than a first probe timeout.
inline constexpr std::chrono::milliseconds kAckTime{100};

// Of datagrams both ways. Two closing endpoints can answer each other for ever.
inline constexpr int kMaxRounds = 12;

class Network {
 public:
  Network(const EndFactory& ends, const Route& way, Trial& record, const EndConfig& client);
  Network(const EndFactory& ends, const Route& way, Trial& record)
      : Network(ends, way, record, way.client()) {}

  // False if a stack cannot be so configured.
  explicit operator bool() const { return ends_[0].end && ends_[1].end; }
  End& end(Role role) { return *observed(role).end; }
  const EndConfig& config(Role role) { return observed(role).config; }

  Datagrams take(Role sender) { return observed(sender).take(); }
  // `what` names a datagram that quicvet made.
  void give(Role receiver, Bytes datagram, std::string_view what = {});
  void give(Role receiver, const Datagrams& flight);
  void wait(std::chrono::milliseconds time);
  // For one end alone. What it then sends goes nowhere.
  Datagrams wait_for(Role role, std::chrono::milliseconds time);
  // Gives a datagram and leaves the receiver time to answer. The answer goes nowhere.
  Datagrams provoke(Role receiver, Bytes datagram, std::string_view what);

  // Passes datagrams both ways, through timeouts if need be. Returns whether both ends completed
  // and are open.
  bool finish();
  // finish(), where a rule says that it must succeed.
  bool expect_finish(const Rule& rule, std::string_view after = {});

  // Runs up to the client's first flight that draws no VN packet or Retry, and holds that back.
  // Empty if it never comes.
  Datagrams hold_first_flight();
  // Whether the server's last word is a HelloRetryRequest.
  bool awaits_second_hello() const;
  // Gives the server that flight, and passes a HelloRetryRequest and the second ClientHello on.
  // Holds back the server's last answer.
  Datagrams draw_server_hello(const Datagrams& first);
  // Gives the client the server's Initials without what was coalesced with them, if there are any.
  bool give_server_initial();

  // A packet from the peer of `received`'s sender, at the same level. Nothing without its secret.
  std::optional<PlaintextPacket> reply_to(const SentPacket& received);

  const EndFactory& factory;
  const Pairing& stacks;
  const Route route;
  Trial& trial;
  Exchange exchange;

 private:
  ObservedEnd& observed(Role role) { return ends_.at(static_cast<std::size_t>(role)); }
  void pass_until_quiet();

  std::array<ObservedEnd, 2> ends_;
};

// Without a cipher suite that the server or libcrypto lacks.
Route playable(const EndFactory& factory, Route route);

}  // namespace quicvet::check
