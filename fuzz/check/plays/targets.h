// The groups of cases in which quicvet is the peer of one end.
#pragma once

#include "fuzz/check/player/session.h"

namespace quicvet::check {

struct PeerTarget {
  std::string_view name;
  // The fixed cases. They depend on nothing but the survey, and there may be none.
  Battery (*battery)(const Survey&);
  // Decodes the input, names the case and carries it out.
  void (*play)(Session&, Bytes input);
  bool may_stop_server = false;  // Then it runs last.
};

// An input of the target `sequence` names one by its place. Append only.
std::span<const PeerTarget> peer_targets();

std::string name_of(const HandshakeCase& one);
// The part of an adapter's `handshake` battery that comes from the rows of `connection`.
std::vector<HandshakeCase> connection_faults(const Survey& survey);

}  // namespace quicvet::check
