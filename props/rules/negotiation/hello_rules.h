// What the RFCs demand of version_information and of the extension that holds it, for scenarios,
// live exchanges and captures alike.
#pragma once

#include "lib/wire/transport_parameters.h"
#include "props/rules/negotiation/packet_rules.h"

namespace quicvet::rules {

// A client may read RFC 9368 section 4 as letting the server list the Original Version.
extern const Rule kLiteralReading;

// `found` says whether its hello has the extension of `spec`, or a version_information that parses.
Verdict sends_parameters_extension(SeenIn seen_in, Role sender, const VersionSpec& spec,
                                   bool found);
Verdict sends_information(SeenIn seen_in, Role sender, Version in_use, bool found);
// The parts of that. `own` is all that a client may list, or a server's Fully Deployed Versions.
Verdict chosen_version_is_right(SeenIn seen_in, Role sender, Version in_use, Version chosen);
Verdict available_versions_are_right(SeenIn seen_in, Role sender, Version in_use,
                                     const std::vector<Version>& listed,
                                     const std::vector<Version>& own);

}  // namespace quicvet::rules
