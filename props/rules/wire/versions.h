// Rules for lists of versions and for Version Negotiation packets.
#pragma once

#include "props/model/versions.h"
#include "props/rules/rule.h"

namespace quicvet::rules {

// The library's table holds this version as the model does.
Verdict version_row_agrees(const model::Version& version);

// These three take any bytes at all.
Verdict version_list_agrees(Bytes list);
// It parses as in the model, whatever its unused bits are, and writes back.
Verdict version_negotiation_agrees(Bytes datagram);
// The answer to a long header lists the whole versions that `supported` starts with.
Verdict answer_echoes_ids(Bytes datagram, Bytes supported, std::uint8_t random_bits);

}  // namespace quicvet::rules
