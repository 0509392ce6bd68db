// Flights as a capture file, with the answers that a server would give.
#pragma once

#include "fuzz/check/cases/flights/flight.h"

namespace quicvet::check {

// A classic pcap with Ethernet frames. Each flight has addresses of its own, the same in any file.
Buffer capture_of(std::span<const Flight> flights);

// JSON with the server name of each, as docs/readers.md describes it.
std::string expected_names_of(std::span<const Flight> flights);

// The datagrams of one, a line each.
std::string exchange_of(const Flight& flight);

}  // namespace quicvet::check
