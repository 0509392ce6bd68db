// What the RFCs leave to the sender of a handshake. A receiver must take all of it.
#pragma once

#include "lib/wire/datagram.h"

namespace quicvet::check {

struct Manner {
  std::size_t own_id_size = 8;
  std::size_t first_id_size = 16;  // Of the Destination ID that a client makes up.
  std::uint64_t first_number = 0;
  std::uint64_t number_step = 1;
  std::uint8_t number_size = wire::kMaxPacketNumberSize;

  // Of integers; 0 is the shortest.
  std::uint8_t length_width = 2;
  std::uint8_t token_length_width = 0;
  std::uint8_t frame_field_width = 0;

  std::size_t frame_size = 1000;  // The most CRYPTO data in a frame.
  std::size_t overlap = 0;        // A frame repeats that much of the one before.
  bool reverses_frames = false;
  bool repeats_frames = false;
  bool pads_between_frames = false;  // With PADDING and PING.
  bool has_frame_a_packet = false;

  bool coalesces = false;
  bool reverses_datagrams = false;
  bool repeats_datagrams = false;
  std::size_t datagram_size = wire::kMinInitialDatagramSize;
  Buffer trailer = {};  // It follows the last packet of a datagram, if that has a long header.
};

}  // namespace quicvet::check
