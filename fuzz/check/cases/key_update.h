// The cases of the key_update target: what happens after a handshake.
#pragma once

#include "fuzz/check/cases/route.h"

namespace quicvet::check {

// What quicvet does in the place of one end's peer.
struct PeerStep {
  enum class Kind : std::uint8_t {
    ping,            // It skips `variation`'s low 12 bits of numbers, shifted by the other four.
    overtaken_ping,  // Odd: a number lies between the two.
    peer_update,     // quicvet updates its keys.
    own_update,      // The end is asked to.
    forged_phase,    // Even: the next keys and a wrong tag. Odd: keys three updates ahead.
    old_keys,        // After an update, with a higher number.
    hasty_update,    // The end is asked for an update right after it followed one.
    early_keys,      // CONNECTION_CLOSE in an Initial and in a Handshake packet.
    violation,       // Modulo 4, the reserved bits; with none, a packet without frames.
  };
  Kind kind = Kind::ping;
  std::uint16_t variation = 0;
};

// One of two real ends sends data.
struct Turn {
  enum class Fate : std::uint8_t { delivered, lost, late, duplicated };
  Role sender = Role::client;
  bool updates_keys = false;
  Fate fate = Fate::delivered;
};

struct KeyUpdateCase {
  static KeyUpdateCase decode(const Pairing& stacks, Bytes input);
  Buffer encode(const Pairing& stacks) const;
  std::string name() const;

  Route route;
  std::optional<Role> tested = {};  // The end that `steps` are for. Without one, both take `turns`.
  std::vector<PeerStep> steps = {};
  std::vector<Turn> turns = {};
};

std::vector<KeyUpdateCase> key_update_battery(const Pairing& stacks);

}  // namespace quicvet::check
