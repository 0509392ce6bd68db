// A datagram between opening and sealing.
#pragma once

#include <variant>

#include "fuzz/mutator/keyring.h"

namespace quicvet::mutator {

// A packet that opened, or the bytes of one that did not.
using Part = std::variant<PlainPacket, Bytes>;

struct PlainDatagram {
  std::vector<Part> parts;
  Bytes trailer;                 // What follows the last packet and is none, unless it is zeros.
  std::size_t padded_size = 0;   // Padding is taken out on opening, and made up to this on sealing.
  bool pads_with_zeros = false;  // After the last packet, as Firefox does, not with PADDING frames.
  bool may_be_short = false;     // Whether a client's Initial may go out below 1,200 bytes.

  // The packets that opened. The pointers end with a change to `parts`.
  std::vector<PlainPacket*> plain();
  std::vector<PlainPacket*> plain(PacketType type);
};

PlainDatagram open_datagram(Bytes bytes, Keyring& keyring, Generator& gen);

// Takes away padding, packets and then payload until the datagram can be sealed in `max_size`, if
// there is room for a packet at all.
void shrink(PlainDatagram& datagram, std::size_t max_size, Generator& gen);

// Pads to no more than `max_size`, but content can pass it. Empty if nothing could be sealed.
Bytes seal_datagram(PlainDatagram datagram, std::size_t max_size, Keyring& keyring, Generator& gen);

}  // namespace quicvet::mutator
