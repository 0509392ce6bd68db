// A reader of pcap files that finds every name, unless a mistake is switched on.
#pragma once

#include <string>

#include "lib/wire/bytes.h"

namespace quicvet::check {

// The server names, a line each. With `mistake`, the reader gives up on a connection when it meets
// on the wire what that word names. It knows nothing of how flights are made.
std::string read_names(Bytes pcap, const std::string& mistake);

}  // namespace quicvet::check
