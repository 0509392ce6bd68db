// Lists of transport parameters (RFC 9000 section 18) and of versions (RFC 9368 section 3).
#pragma once

#include "fuzz/mutator/lists.h"
#include "lib/wire/connection_id.h"

namespace quicvet::mutator {

// Known, reserved, obsolete, nearly right, zero or random.
Version some_version(Generator& gen);
Bytes mutate_versions(Bytes list, Generator& gen);
// `first` and the versions that are compatible with it.
Bytes versions_from(const VersionSpec& first, Generator& gen);

Items split_parameters(Bytes list);
// What a client in that version with that ID would send.
Bytes make_parameters(const VersionSpec& spec, ConnectionId scid, Generator& gen);
Bytes mutate_parameters(Bytes list, Generator& gen);
// Adds the parameter if the list lacks it.
Bytes mutate_version_information(Bytes list, const VersionSpec& spec, Generator& gen);

// These two keep a list true to a header that has changed. They add no parameter.
Bytes with_initial_scid(Bytes list, ConnectionId scid, Generator& gen);
Bytes with_chosen_version(Bytes list, Version chosen, Generator& gen);

}  // namespace quicvet::mutator
