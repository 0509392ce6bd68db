// The cases of the handshake target: a route, and one thing that is done to the handshake on it.
#pragma once

#include <variant>

#include "fuzz/check/cases/connection_cases.h"
#include "fuzz/check/cases/parameters.h"

namespace quicvet::check {

struct Undisturbed {};

// It reaches the client before the server's answer does.
struct ForgedVersionNegotiation {
  enum class Flaw : std::uint8_t {
    none,
    empty_list,
    cut_list,
    wrong_source_id,
    wrong_destination_id,
    lists_original,
    after_initial,
  };
  Flaw flaw = Flaw::none;
  bool lists_supported = false;  // Another version that the client speaks; else an unknown one.
  bool after_detours = false;    // After the VN packet and the Retry of the route.
  std::size_t reserved_versions = 0;
  std::uint8_t unused_bits = 0x40;
};

// Likewise.
struct ForgedRetry {
  enum class Flaw : std::uint8_t {
    none,
    wrong_tag,
    no_token,
    other_version,
    cut_short,
    same_id,
    after_initial,
  };
  Flaw flaw = Flaw::none;
  bool after_detours = false;
  // After an Initial: the tag covers the ID that the client now sends to, where a careless one
  // would look.
  bool tag_covers_server_id = false;
  std::size_t id_size = kMaxConnectionIdSize;
  std::size_t token_size = 16;
  std::uint8_t unused_bits = 0;
  std::uint8_t other_version = 0;  // A choice for Capabilities::other_version(), as below.
};

// A packet with a PING, sealed in the name of the receiver's peer in the middle of the handshake.
struct InjectedPacket {
  enum class Deviation : std::uint8_t {
    none,
    wrong_tag,
    reserved_bits,
    no_frames,
    junk_after,
    forgery_before,
    other_version,  // Keys and header.
    other_version_in_header,
    original_version,
    invalid_initial,  // Too small for a server; with a token for a client.
    after_version_negotiation,
  };
  Role receiver = Role::client;
  bool is_handshake = false;  // Else an Initial.
  Deviation deviation = Deviation::none;
  std::uint8_t variation = 0;  // Which reserved bits, which byte of junk, which other version.
};

// An Initial with a wrong tag, before the receiver has read a genuine one.
struct CorruptInitial {
  Role receiver = Role::client;
  bool in_other_version = false;
  bool after_detours = false;
  std::uint8_t other_version = 0;
};

// One transport parameter is changed in what an end sends.
struct ParameterEdit {
  bool removes = false;
  bool appends = false;   // It leaves the genuine parameter of that ID in place.
  bool empty_id = false;  // The sender also has an empty connection ID.
  bool splits = false;    // The TLS message goes in many packets,
  bool reverses = false;  // and in each the second half comes first.
  Parameter parameter = {kReservedParameter, {}};
};
std::string describe(const ParameterEdit& edit);
Buffer edited_list(Bytes list, const ParameterEdit& edit);

struct EditedClientParameters : ParameterEdit {};
struct EditedServerParameters : ParameterEdit {};

// A second connection, with the ticket of the first. It starts in a version that the server
// accepts.
struct Resumption {
  Route route;
  bool misuses_ticket = false;  // Even if it is of another version.
};

// The tokens of the connection are brought to a server in another version.
struct TokenReuse {
  std::uint8_t other_version = 0;
};

// For adapters: a row of the target `connection`, by its place.
struct ConnectionFault {
  std::uint8_t kind = 0;
  Role receiver = Role::client;
  std::uint8_t variation = 0;
};

// For adapters: a genuine packet, and any bytes after it in its datagram.
struct PacketWithTrailer {
  Role receiver = Role::client;
  bool is_handshake = false;  // A PING as in InjectedPacket,
  bool is_first = false;      // or in its place the client's first flight.
  Buffer trailer = {};
};

// An input names one by its place. Append only.
using Disturbance = std::variant<Undisturbed, ForgedVersionNegotiation, ForgedRetry, InjectedPacket,
                                 CorruptInitial, EditedClientParameters, EditedServerParameters,
                                 Resumption, TokenReuse, ConnectionFault, PacketWithTrailer>;

struct HandshakeCase {
  // Nothing for a number that names no disturbance yet.
  static std::optional<HandshakeCase> decode(const Pairing& stacks, Bytes input);
  Buffer encode(const Pairing& stacks) const;
  // A ConnectionFault has the name of its row, which name_of() in plays/targets.h knows.
  std::string name() const;

  Route route;
  Disturbance disturbance;
};

std::vector<HandshakeCase> handshake_battery(const Pairing& stacks);

}  // namespace quicvet::check
