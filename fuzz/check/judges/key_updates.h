// Judges of one end's key updates (RFC 9001 section 6). The packets named were delivered to it, and
// it has had time to answer. Each returns whether the rule held.
#pragma once

#include "fuzz/check/judges/exchange.h"
#include "fuzz/check/judges/trial.h"

namespace quicvet::check {

class KeyUpdateJudge {
 public:
  KeyUpdateJudge(Trial& trial, const Exchange& exchange, Role end)
      : trial_(trial), exchange_(exchange), end_(end) {}

  bool took(const PlaintextPacket& packet, bool was_overtaken);
  // `first` has the next keys, and overtook `late`, which has the keys before.
  bool followed_update(const PlaintextPacket& first, const PlaintextPacket& late);
  // `packet` has the keys that the end has left, by an update that its peer has not followed.
  bool kept_old_keys(const PlaintextPacket& packet);
  // No packet of the keys of `before` was acknowledged to the end, so it sent none with newer keys.
  bool waited(const SentPacket& before, bool after_peer_update);
  // `forgery` has the other key phase and does not open; `genuine` came after it.
  bool ignored_forgery(const PlaintextPacket& forgery);
  bool kept_keys_after_forgery(const PlaintextPacket& genuine);
  // `packet` has old keys, and a higher number than one with new keys.
  void refused_old_keys(const PlaintextPacket& packet);
  // After the handshake was confirmed, it got a CONNECTION_CLOSE at `level`.
  bool ignored_early_close(PacketType level);

 private:
  bool check(const Verdict& verdict);
  bool expect(const Rule& rule, bool holds, std::string_view otherwise, std::string_view name);

  Trial& trial_;
  const Exchange& exchange_;
  Role end_;
};

}  // namespace quicvet::check
