// Internal: the fields that the events of a client and of a server share.
#pragma once

#include <string>

#include "lib/wire/transport_parameters.h"
#include "props/rules/negotiation/event_rules.h"
#include "props/simulation/scenario_input.h"

namespace quicvet::simulation {

inline constexpr unsigned kAllVersionChoices = 7;

// The two ends, and one more byte for what only these inputs use.
struct EventSetup {
  EventSetup(rules::Input& input, rules::Sizes its_sizes);

  // Four IDs that are easy to confuse: one is empty, one is a prefix of two that differ at their
  // end.
  ConnectionId id(unsigned number) const;
  Bytes token() const;
  // As VersionCodes::some(). At large sizes, versions that nobody speaks come first.
  Versions list(unsigned mask, unsigned order) const;

  // `usual` for 0, so that an event of zeros is an honest one; else a version of the codes.
  Version version(unsigned number, Version usual) const;
  bool requires_information(Version version) const;

  rules::Sizes sizes;
  Scenario scenario;
  VersionCodes codes;
  negotiation::MissingInformation missing;
};

// Transport parameters as an event describes them.
struct ParameterEvent {
  std::optional<unsigned> original_dcid, initial_scid, retry_scid;  // Numbers of IDs.
  std::optional<Buffer> information;
  Buffer list;

  // `shape` 1 leaves version_information out, 2 cuts it and 3 gives it the other codepoint.
  void finish(const EventSetup& setup, unsigned shape, Profile profile, Version chosen,
              const Versions& available);
  void tell(std::string* story, Version chosen, const Versions& available) const;
};

}  // namespace quicvet::simulation
