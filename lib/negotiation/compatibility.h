// Which version's first flight converts to which other (RFC 9368 section 2.2).
#pragma once

#include <utility>

#include "../wire/version_table.h"

namespace quicvet::negotiation {

// Only what was added holds: the relation is neither made symmetric nor made transitive.
class Compatibility {
 public:
  static Compatibility of(VersionTable table = known_versions());

  void add(Version from, Version to) { pairs_.emplace_back(from, to); }
  // True also when the two are the same.
  bool allows(Version from, Version to) const;

 private:
  std::vector<std::pair<Version, Version>> pairs_;
};

}  // namespace quicvet::negotiation
