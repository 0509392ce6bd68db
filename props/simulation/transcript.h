// What an observer saw of a simulated handshake. The rules read nothing else of it.
#pragma once

#include "props/simulation/endpoint.h"

namespace quicvet::simulation {

struct SeenPacket {
  PacketType type = PacketType::unknown;
  Version version;
  Buffer dcid;
  Buffer scid;
  Buffer token;
  Versions listed;          // Of a VN packet.
  bool opened = false;      // An Initial that the observer's keys opened,
  bool has_crypto = false;  // and whether it carries CRYPTO data.
};

struct SeenDatagram {
  Buffer bytes;
  std::vector<SeenPacket> packets;  // None if it does not parse.
  std::size_t attempt = 0;          // Of the client's, counted from 0.
  bool genuine = true;              // Its sender made it so.

  const SeenPacket* find(PacketType type) const;
};

// One thing that happened to one end, and what it did about it.
struct Event {
  Role role = Role::client;
  std::size_t attempt = 0;  // The client's before the event; for a server, the one that it serves.
  std::vector<std::string> network;      // What the network did since the event before.
  std::optional<SeenDatagram> received;  // Nothing when it starts, or when time passes.
  std::vector<SeenDatagram> sent;
  Outcome before;
  Outcome after;

  const SeenPacket* first_sent(PacketType type) const;
};

// One first flight of the client, and the server instance that it went to.
struct SeenAttempt {
  Version version;
  Buffer dcid;
  Buffer scid;
  // The value of version_information, in the client's profile, as sent and as the network left it.
  bool hello_was_read = false;
  std::optional<Buffer> information_sent;
  std::optional<Buffer> information_delivered;
  Outcome server;
  bool lacks_extension = false;  // Its ClientHello, that of its version for transport parameters.
};

struct Transcript {
  std::vector<Event> events;
  std::vector<SeenAttempt> attempts;
  Outcome client;

  bool reacted_to_version_negotiation() const { return attempts.size() > 1; }
};

// The setup and the exchange, as lines that a person can read.
std::string tell(const Scenario& scenario, const Transcript& transcript);
std::string tell_datagram(const SeenDatagram& datagram);

}  // namespace quicvet::simulation
