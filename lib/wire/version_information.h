// The version_information transport parameter (RFC 9368 section 3).
#pragma once

#include "error.h"
#include "version.h"
#include "writer.h"

namespace quicvet {

// Which text of compatible version negotiation an endpoint follows.
enum class Profile : std::uint8_t {
  rfc9368,
  draft04,  // draft-ietf-quic-version-negotiation-04
};

constexpr std::uint64_t version_information_id(Profile profile) {
  return profile == Profile::rfc9368 ? 0x11 : 0xff73db;
}

constexpr ErrorCode version_negotiation_error(Profile profile) {
  return profile == Profile::rfc9368 ? ErrorCode::version_negotiation_error
                                     : ErrorCode::version_negotiation_error_draft;
}

namespace wire {

struct VersionInformation {
  Version chosen;
  VersionList available;
};

// Closes with TRANSPORT_PARAMETER_ERROR if the value is empty or no multiple of four bytes. Under
// RFC 9368 (section 4) also for a version of 0, or a client's choice that its own list lacks.
Result<VersionInformation> parse_version_information(Bytes value, Role sender,
                                                     Profile profile = Profile::rfc9368);

void write(Writer& writer, const VersionInformation& information);

}  // namespace wire
}  // namespace quicvet
