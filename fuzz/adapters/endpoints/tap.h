// Opens every packet that a stack sends, with keys that the reference derives from the connection
// IDs and the logged TLS secrets. A mistake that both ends make alike shows here.
#pragma once

#include <deque>
#include <set>

#include "fuzz/adapters/endpoints/frames.h"
#include "fuzz/adapters/endpoints/peer.h"
#include "fuzz/adapters/endpoints/plain.h"
#include "fuzz/adapters/host/trial.h"

namespace quicvet::adapters {

struct Sent : Plain {
  Frames frames;
  Buffer bytes;
};

class Tap {
 public:
  explicit Tap(Trial& trial) : trial_(trial) {}

  void on_sent(const Peer& sender, Bytes datagram);
  void on_delivered(Role receiver, Bytes datagram);

  // Whether some packet did not open. What a rule then fails to see proves nothing.
  bool is_blind() const { return is_blind_; }
  // Those that opened. References stay valid.
  const std::deque<Sent>& packets() const { return packets_; }
  const Sent* last(Role sender, PacketType type) const;
  // The last that had a CRYPTO frame, and the whole stream that it belongs to.
  const Sent* last_crypto(Role sender, PacketType type) const;
  Buffer crypto_stream(Role sender, PacketType type) const;
  // The packet of the same packet number space in which its peer acknowledged `packet`, or null.
  const Sent* acknowledgment_of(const Plain& packet) const;

 private:
  struct Side {
    std::set<Buffer> initial_ids;  // What its Initial keys may come from.
    std::set<Buffer> peer_ids;     // What it may send to.
    bool has_received = false;
  };
  Side& side(Role role) { return sides_.at(static_cast<std::size_t>(role)); }

  std::optional<wire::Packet> addressed(const Peer& sender, const wire::Packet& packet);
  std::vector<Plain> candidates(const Peer& sender, const wire::Packet& packet);
  std::optional<Sent> open(const Plain& candidate, const wire::Packet& packet) const;
  const Sent* read(const Peer& sender, const wire::Packet& packet);
  void judge(const Peer& sender, const Sent& packet, std::size_t datagram_size);
  void learn(const Sent& packet);

  Trial& trial_;
  std::array<Side, 2> sides_;
  std::set<crypto::Suite> suites_;  // Those that a ServerHello chose.
  std::deque<Sent> packets_;
  bool is_blind_ = false;
};

}  // namespace quicvet::adapters
