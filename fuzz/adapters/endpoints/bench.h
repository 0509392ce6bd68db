// A client and a server, with the suite as the network between them.
#pragma once

#include "fuzz/adapters/endpoints/setup.h"
#include "fuzz/adapters/endpoints/tap.h"

namespace quicvet::adapters {

using Flight = std::vector<Buffer>;

// Longer than any delay of an acknowledgment, shorter than a first probe timeout.
inline constexpr std::chrono::milliseconds kAckTime{100};

class Bench {
 public:
  Bench(const Subject& checked, const Setup& way, Trial& record, const PeerConfig& client);
  Bench(const Subject& checked, const Setup& way, Trial& record)
      : Bench(checked, way, record, way.client()) {}

  // False if a stack cannot be so configured.
  explicit operator bool() const { return ends_[0] && ends_[1]; }
  Peer& end(Role role) { return *ends_.at(static_cast<std::size_t>(role)); }

  Flight take(Role sender);
  // `what` names a datagram that the suite made.
  void give(Role receiver, Bytes datagram, std::string_view what = {});
  void give(Role receiver, const Flight& flight);
  void wait(std::chrono::milliseconds time);
  // Gives a datagram and leaves the receiver time to answer. The answer goes nowhere.
  Flight provoke(Role receiver, Bytes datagram, std::string_view what);

  // Passes datagrams both ways until there are none.
  void exchange();
  // The same, through timeouts if need be. Returns whether both ends completed and are open.
  bool finish();
  // finish(), where a rule says that it must succeed.
  bool expect_finish(const Rule& rule, std::string_view after = {});

  // Runs up to the client's first flight that draws no VN packet or Retry, and holds that back.
  // Empty if it never comes.
  Flight hold_first_flight();

  // A packet from the peer of `received`'s sender, at the same level. Nothing without its secret.
  std::optional<Plain> reply_to(const Sent& received);

  const Subject& subject;
  const Setup setup;
  Trial& trial;
  Tap tap;

 private:
  std::array<std::unique_ptr<Peer>, 2> ends_;
};

extern const Rule kHandshakeCompletes;
extern const Rule kDiscardedIsHarmless;

}  // namespace quicvet::adapters
