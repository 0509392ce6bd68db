#include "compatibility.h"

#include <algorithm>

namespace quicvet::negotiation {

Compatibility Compatibility::of(VersionTable table) {
  Compatibility relation;
  for (const VersionSpec& spec : table) {
    for (const Version to : spec.compatible_with) relation.add(spec.number, to);
  }
  return relation;
}

bool Compatibility::allows(Version from, Version to) const {
  return from == to || std::find(pairs_.begin(), pairs_.end(), std::pair(from, to)) != pairs_.end();
}

}  // namespace quicvet::negotiation
