// Tries on a packet that does not open the keys that stacks have derived by mistake. One that makes
// its tag verify is named; otherwise the result is empty.
#pragma once

#include <optional>
#include <string>

#include "lib/crypto/protection.h"

namespace quicvet::judges {

// Keys that are not the right ones, and open a packet.
struct KeyMistake {
  std::string words;  // "the labels of v1"
  bool is_in_key_update = false;
};

std::optional<KeyMistake> find_initial_key_mistake(const wire::Packet& packet,
                                                   ConnectionId key_dcid, Role sender,
                                                   MutableBytes scratch);

// What the keys should have come from. `generation` is the newest that has opened a packet.
struct RightKeys {
  const VersionSpec& spec;
  crypto::Suite suite;
  const crypto::Secret& secret;
  std::uint64_t generation;
  std::optional<PacketNumber> largest;
};

std::optional<KeyMistake> find_traffic_key_mistake(const wire::Packet& packet,
                                                   const RightKeys& right, MutableBytes scratch);

}  // namespace quicvet::judges
