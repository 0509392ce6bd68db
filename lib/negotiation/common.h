// Internal: what the client and the server share.
#pragma once

#include <algorithm>

#include "../wire/transport_parameters.h"
#include "../wire/version_table.h"
#include "policy.h"

namespace quicvet::negotiation::internal {

inline bool holds(std::span<const Version> versions, Version version) {
  return std::find(versions.begin(), versions.end(), version) != versions.end();
}

// RFC 9368 section 3: a reserved version is never selected.
constexpr bool is_selectable(Version version) {
  return version != kNegotiationVersion && !is_reserved(version);
}

inline Failure negotiation_failure(Profile profile, const char* field, const char* problem) {
  return close_with(version_negotiation_error(profile), field, problem);
}

inline Result<> check_missing_information(MissingInformation policy, Profile profile,
                                          Version version) {
  const VersionSpec* spec = find_version(version);
  if (policy == MissingInformation::close && spec != nullptr &&
      spec->requires_version_information) {
    return negotiation_failure(profile, "version_information", "is missing");
  }
  return {};
}

// RFC 9000 section 7.3: the parameter says what the packets said, or both are absent.
inline Result<> check_connection_id(const char* name, std::optional<ConnectionId> parameter,
                                    const std::optional<StoredConnectionId>& seen) {
  if (parameter == (seen ? std::optional(seen->view()) : std::nullopt)) return {};
  return close_with(ErrorCode::transport_parameter_error, name,
                    parameter ? "differs from the packets" : "is missing");
}

}  // namespace quicvet::negotiation::internal
