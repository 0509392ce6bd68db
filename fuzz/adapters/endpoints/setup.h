// The way that an undisturbed handshake takes: the first three bytes of an endpoint target's input.
#pragma once

#include "fuzz/adapters/endpoints/peer.h"
#include "fuzz/adapters/host/target.h"
#include "props/rules/input.h"

namespace quicvet::adapters {

inline constexpr Version kReservedVersion{0x1a2a3a4a};

struct Setup {
  enum Flag : std::uint8_t { switches = 1, retry = 2, negotiates = 4, starts_reserved = 8 };

  // What the adapters cannot do is left out.
  static Setup read(const Subject& subject, rules::Input& input);
  // Every distinct one, as input, with the stack's own choice of cipher suite.
  static Battery all(const Subject& subject);
  // Those of them that have none of `flags`.
  static Battery without(const Subject& subject, unsigned flags);

  bool has(Flag flag) const { return (flags & flag) != 0; }
  PeerConfig client() const;
  PeerConfig server() const;
  std::string describe() const;

  const VersionSpec* chosen = nullptr;   // The version of the first flight that the server accepts.
  const VersionSpec* partner = nullptr;  // One that both speak and that is compatible with it.
  Version original;
  std::uint8_t flags = 0;
  std::uint16_t cipher_suite = 0;
};

// The known versions that both ends speak.
std::vector<const VersionSpec*> common_specs(const Subject& subject);
bool can_connect(const Subject& subject);

}  // namespace quicvet::adapters
