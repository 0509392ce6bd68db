// Headers and coalescing (RFC 8999 sections 5 and 6, RFC 9000 sections 12.2 and 17).
#pragma once

#include <optional>

#include "props/model/versions.h"

namespace quicvet::model {

struct Invariants {
  std::uint8_t first_byte = 0;
  std::uint32_t version = 0;
  View dcid, scid, rest;
};

std::optional<Invariants> long_header(View datagram);
std::optional<Invariants> short_header(View datagram, std::size_t dcid_size);

struct Receiver {
  std::size_t short_dcid_size = 0;
  bool allows_greasing = true;
  bool keeps_other_ids = false;
  std::size_t known_versions = versions().size();  // It speaks the first so many.
};

struct Packet {
  Kind kind = Kind::unknown;
  Invariants header;
  const Version* version = nullptr;
  View token, body, all;

  std::size_t body_offset() const { return all.size() - body.size(); }
  bool has_number() const;
};

// Nothing for a packet that is to be dropped.
std::optional<Packet> first_packet(View datagram, const Receiver& receiver = {});

struct Datagram {
  std::vector<Packet> packets;
  View left_over;
};

Datagram split(View datagram, Receiver receiver = {});

// What a sender decides about a packet that has a number.
struct Header {
  Kind kind = Kind::initial;
  const Version* version = &versions()[0];
  View dcid, scid, token;
  std::uint64_t number = 0;
  std::size_t number_size = 4;
  bool fixed_bit = true;
  bool spin_bit = false;
  bool key_phase = false;
  unsigned reserved_bits = 0;
  std::size_t token_length_size = 1;  // Both are lower bounds.
  std::size_t length_size = 1;
};

Octets header_bytes(const Header& header, std::size_t payload_size);
Octets long_header_bytes(const Invariants& header);

// Writes another version, and its type bits for `kind`, into a long header.
void change_version(std::span<std::uint8_t> header, Kind kind, const Version& to);

}  // namespace quicvet::model
