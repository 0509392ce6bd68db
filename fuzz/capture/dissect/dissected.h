// What following a capture finds out about each datagram.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fuzz/capture/files/udp.h"
#include "fuzz/judges/key_mistakes.h"
#include "lib/wire/packet_number.h"
#include "lib/wire/tls.h"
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

// What is told apart though it has the type `unknown`.
enum class Special : std::uint8_t { none, scone, stateless_reset };

using judges::KeyMistake;

struct TlsMessage {
  wire::MessageType type;
  Buffer body;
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
  Buffer transport_parameters;
  std::vector<DissectedVersionInformation> version_information;
  // In printable ASCII, with \xNN for other bytes.
  std::optional<std::string> server_name;
  std::vector<std::string> protocols;
};

struct DissectedPacket {
  std::size_t offset = 0;  // In its datagram.
  std::size_t size = 0;
  PacketType type = PacketType::unknown;
  Special special = Special::none;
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
  std::optional<KeyMistake> key_mistake;

  // Of a packet that opened.
  Buffer key_dcid;  // What an Initial's keys come from.
  std::uint8_t reserved_bits = 0;
  Buffer payload;
  std::string ignored;    // Why its receiver would pass over it, if so.
  bool is_stale = false;  // It is ignored only for being a repeat, or late.
  // Those that it completes.
  std::vector<TlsMessage> messages;
  std::vector<DissectedHello> hellos;
  bool crypto_differs = false;  // From earlier data at the same offset.
  bool crypto_follows_finished = false;
  bool replaces_hello = false;  // With another ClientHello than that before a Retry.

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
