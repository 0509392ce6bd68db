// The input of the protected_packet target. docs/reference/inputs.md gives its layout.
#pragma once

#include "props/rules/crypto/protection.h"

namespace quicvet::fuzz {

// What is done with the packet once it has been sealed and opened.
enum class Trial : std::uint8_t {
  changed_bit,
  other_version,
  numbers,
  room,
  retry,
  ciphers,
  secrets,
  reader,
  limits,
};

// It has views of the input and of itself, so it stays where it is.
struct ProtectedPacketInput {
  explicit ProtectedPacketInput(Bytes input);
  ProtectedPacketInput(const ProtectedPacketInput&) = delete;
  ProtectedPacketInput& operator=(const ProtectedPacketInput&) = delete;

  bool reserved = false;  // Its layout is, and nothing else is set.
  Trial trial{};
  std::uint16_t argument = 0;  // Which bit, how much room, which limit.
  const model::Version* other_version = nullptr;
  rules::PacketCase packet;
  std::array<std::uint8_t, 48> secret{};
};

// An input for this packet of this version, received in order. `suite` and `secret` do not matter
// to an Initial, whose keys come from its own DCID.
Buffer encode_protected_packet(const VersionSpec& spec, const wire::PlainHeader& header,
                               Bytes payload, Role sender,
                               crypto::Suite suite = crypto::kInitialSuite, Bytes secret = {},
                               Trial trial = Trial::changed_bit);

std::string explain_protected_packet(const ProtectedPacketInput& given);

}  // namespace quicvet::fuzz
