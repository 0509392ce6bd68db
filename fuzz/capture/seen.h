// What following a capture finds out about each datagram.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fuzz/capture/udp.h"
#include "lib/wire/packet_number.h"
#include "lib/wire/version_information.h"
#include "lib/wire/version_table.h"

namespace quicvet::capture {

// Why a packet was not opened.
enum class Closed : std::uint8_t { no_key, wrong_tag, cut, unknown_version, malformed };

struct SeenVersionInformation {
  Profile profile = Profile::rfc9368;
  Version chosen;
  std::vector<Version> available;
  Buffer value;
};

// A ClientHello or EncryptedExtensions message.
struct SeenHello {
  Role sender = Role::client;
  Buffer message;
  Buffer transport_parameters;
  std::vector<SeenVersionInformation> version_information;
};

struct SeenPacket {
  std::size_t offset = 0;  // In its datagram.
  std::size_t size = 0;
  PacketType type = PacketType::unknown;
  std::optional<Version> version;
  // A short header does not say where its ID ends: that is known if the packet opens, or if the
  // capture shows the ID being issued.
  std::optional<Buffer> dcid;
  std::optional<Buffer> scid;
  std::vector<Version> supported;          // Of a VN packet.
  std::optional<bool> retry_tag_is_valid;  // Nothing without the ID that it covers.

  std::uint64_t connection = 0;  // From 1; 0 for none.
  std::optional<Role> sender;

  // A packet with protection has either a number or a reason.
  std::optional<PacketNumber> number;
  std::optional<Closed> closed;
  std::optional<std::uint64_t> key_generation;  // Of 1-RTT keys: the key updates so far.
  Buffer payload;
  std::vector<SeenHello> hellos;  // Those that this packet completes.
  std::vector<std::string> notes;
};

struct SeenDatagram {
  Datagram datagram;
  std::vector<SeenPacket> packets;  // None for other traffic.

  Bytes bytes_of(const SeenPacket& packet) const {
    return datagram.payload.subspan(packet.offset, packet.size);
  }
  // The bytes after the last packet.
  Bytes trailer() const {
    return datagram.payload.subspan(packets.empty() ? 0
                                                    : packets.back().offset + packets.back().size);
  }
};

}  // namespace quicvet::capture
