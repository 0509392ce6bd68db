// The cases of the targets `frames` and `delivery`.
// Their layouts are in docs/reference/inputs.md, and must keep their meaning.
#pragma once

#include "fuzz/check/cases/manner.h"
#include "fuzz/check/cases/route.h"
#include "props/rules/text.h"

namespace quicvet::check {

// Frames in a genuine packet, after a PING.
struct FramesCase {
  void lay_out(Layout& layout, const Pairing& stacks);
  // The case takes a closer one from the judge of its frames.
  std::string name() const { return text(level, " frames"); }

  Route route;
  PacketType level = PacketType::one_rtt;
  Buffer frames = {};
};

// A handshake in which one thing that is left to the sender is unusual.
struct DeliveryCase {
  enum class Variation : std::uint8_t {
    own_id_size,
    first_id_size,
    number_size,
    first_number,
    number_step,
    length_width,
    token_length_width,
    frame_field_width,
    small_frames,
    small_packets,
    reversed_frames,
    reversed_packets,
    repeated_frames,
    overlapping_frames,
    padding_between_frames,
    coalesced_levels,
    coalesced_pieces,
    reversed_datagrams,
    repeated_datagrams,
    datagram_size,
    parameter_width,  // Of their IDs and lengths. It is no part of manner().
  };

  void lay_out(Layout& layout, const Pairing& stacks);
  std::string name() const;
  // Every amount gives a legal one.
  Manner manner() const;
  std::uint8_t width() const { return static_cast<std::uint8_t>(2U << (amount % 3)); }

  Route route;
  Variation variation = Variation::own_id_size;
  std::uint16_t amount = 0;
};

// A number that names nothing yet is an ordinary handshake, or nothing.
inline constexpr std::uint64_t kRoomForKinds = 32;

template <typename Case>
Case decode_case(const Pairing& stacks, Bytes input) {
  Case decoded;
  Layout layout(input);
  decoded.lay_out(layout, stacks);
  return decoded;
}

template <typename Case>
Buffer encode_case(Case one, const Pairing& stacks) {
  Layout layout;
  one.lay_out(layout, stacks);
  return layout.bytes();
}

std::vector<FramesCase> frames_battery(const Route& route);
std::vector<DeliveryCase> delivery_battery(const Route& route);

}  // namespace quicvet::check
