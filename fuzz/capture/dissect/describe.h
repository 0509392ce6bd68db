// Words for what was seen.
#pragma once

#include "fuzz/capture/dissect/follow.h"

namespace quicvet::capture {

// As in JSON: "initial", "0rtt", "no_key", "not_udp" and so on.
std::string_view json_name(const DissectedPacket& packet);
std::string_view json_name(Unopened reason);
std::string_view json_name(Skip reason);

// Lines for a person.
std::string describe(const DissectedDatagram& seen);
std::string describe(const Totals& totals);

}  // namespace quicvet::capture
