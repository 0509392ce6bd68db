#pragma once

#include "lib/wire/version_table.h"

namespace quicvet {

// The packet number space of a packet (RFC 9000 section 12.3), from 0 to 2.
constexpr std::size_t number_space(PacketType type) {
  if (type == PacketType::initial) return 0;
  return type == PacketType::handshake ? 1 : 2;
}

}  // namespace quicvet
