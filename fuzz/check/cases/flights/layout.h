// How a flight cuts its ClientHello into frames, packets and datagrams.
#pragma once

#include "fuzz/check/cases/flights/flight.h"

namespace quicvet::check {

// The frames of one Initial, before the padding that fills its datagram.
struct InitialPayload {
  Buffer frames;
  std::string words;
};
using DatagramPayloads = std::vector<InitialPayload>;

// In the order in which they are sent. Each leaves room in 1,200 bytes for its headers, an ACK
// frame and a 0-RTT packet. None if that takes more datagrams than a client sends at once.
std::vector<DatagramPayloads> lay_out(const Flight& flight, std::string_view server_name);

std::size_t datagram_count_of(const Flight& flight);

// Of the token that the client starts with.
std::size_t token_size_of(const Flight& flight);

}  // namespace quicvet::check
