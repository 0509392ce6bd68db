// Forwards to files/pcap_reader.h.
#pragma once

#include "fuzz/capture/files/pcap_reader.h"

namespace quicvet::capture {

using quicvet::source_of;
using quicvet::Stream;
inline bool is_container(Stream& stream) { return is_pcap(stream); }

}  // namespace quicvet::capture
