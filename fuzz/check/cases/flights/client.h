// Sends a flight, into a capture or to a real server.
#pragma once

#include "fuzz/check/cases/flights/flight.h"

namespace quicvet::check {

class FlightPath {
 public:
  virtual ~FlightPath() = default;

  virtual void send(Bytes datagram, const std::string& words) = 0;
  // The server's next datagram, which starts with a packet of this type. `likely` is one that a
  // server could send, for a path that has none.
  virtual Buffer receive(PacketType type, Buffer likely, const std::string& words) = 0;
};

// Returns the connection ID that the Initial keys came from in the end.
Buffer send_flight(const Flight& flight, FlightPath& path);

}  // namespace quicvet::check
