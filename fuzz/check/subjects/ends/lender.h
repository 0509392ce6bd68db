// Draws TLS messages from the adapter's other end, for quicvet to send in its place.
#pragma once

#include "fuzz/check/player/end.h"
#include "fuzz/check/player/peer.h"

namespace quicvet::check {

// A TLS that agrees on no keys. It has its suite from the ServerHello, and its secrets from the key
// logs of real ends.
class LoggedTls : public Tls {
 protected:
  // Each takes the place of an earlier one for that sender and level.
  void copy_secrets(const End& end, PacketType up_to = PacketType::one_rtt);
  // Returns whether the message is a HelloRetryRequest.
  bool note_hello(Bytes message);
  // Null while it is not known.
  const Buffer* handshake_secret(Role sender) const;
};

class Lender {
 public:
  using Messages = std::vector<std::pair<PacketType, Buffer>>;

  // `start` is for the end that quicvet poses as, in the name of the subject.
  Lender(std::unique_ptr<End> made, Attempt start);

  // Gives it a hello or a HelloRetryRequest, if any, and returns all that it says until it waits
  // for its peer. That ends short of a hello or a Finished if it refuses, or logs no secrets.
  Messages answer(Bytes hello = {});

  const std::unique_ptr<End> end;
  Peer peer;

 private:
  class Listener;
  bool pass_datagrams(bool again);

  Messages heard_;
  std::unique_ptr<Tls> listener_;  // Until the peer takes it.
};

}  // namespace quicvet::check
