// What following a capture finds out about each datagram.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fuzz/capture/files/udp.h"
#include "lib/wire/packet_number.h"
#include "lib/wire/version_information.h"
#include "lib/wire/version_table.h"

namespace quicvet::capture {

// Why a packet was not opened.
enum class Unopened : std::uint8_t {
  no_key,
  wrong_tag,
  cut,
  unknown_version,
  malformed,
  suite_unavailable
};

struct DissectedVersionInformation {
  Profile profile = Profile::rfc9368;
  Version chosen;
  std::vector<Version> available;
  Buffer value;
};

// A ClientHello or EncryptedExtensions message.
struct DissectedHello {
  Role sender = Role::client;
  Buffer message;
  Buffer transport_parameters;
  std::vector<DissectedVersionInformation> version_information;
};

struct DissectedPacket {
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
  std::optional<Unopened> unopened;
  std::optional<std::uint64_t> key_generation;  // Of 1-RTT keys: the key updates so far.
  Buffer payload;
  std::vector<DissectedHello> hellos;  // Those that this packet completes.
  std::vector<std::string> notes;
};

struct DissectedDatagram {
  Datagram datagram;
  std::vector<DissectedPacket> packets;  // None for other traffic.

  Bytes bytes_of(const DissectedPacket& packet) const {
    return datagram.payload.subspan(packet.offset, packet.size);
  }
  // The bytes after the last packet.
  Bytes trailer() const {
    return datagram.payload.subspan(packets.empty() ? 0
                                                    : packets.back().offset + packets.back().size);
  }
};

}  // namespace quicvet::capture
