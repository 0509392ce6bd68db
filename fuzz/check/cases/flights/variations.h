// The ways in which a client's first flight may differ from the plainest one.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace quicvet::check {

// Stored inputs hold their names, so one may be added anywhere after those that it builds on.
enum class Variation : std::uint8_t {
  two_frames,
  cut_in_header,
  cut_in_name,
  many_frames,
  one_byte_frames,
  frames_reversed,
  frames_shuffled,
  frames_overlap,
  frame_repeated,
  empty_frame,
  padding_first,
  padding_between,
  ping_first,
  wide_frame_fields,

  number_in_1_byte,
  number_in_2_bytes,
  number_in_3_bytes,
  high_number,
  long_destination_id,
  empty_source_id,
  long_source_id,
  token,
  long_token,
  fixed_bit_clear,
  wide_token_length,
  wide_length,

  coalesced,
  two_datagrams,
  name_across_datagrams,
  header_across_datagrams,
  datagrams_reversed,
  datagrams_interleaved,
  datagrams_overlap,
  datagram_repeated,
  numbers_skipped,
  ping_packet_between,
  ping_packet_first,
  large_datagram,
  zeros_after_packet,
  junk_after_packet,
  junk_datagram_first,
  damaged_packet_first,
  ipv6,
  other_port,
  low_client_port,

  name_last,
  long_name,
  name_in_capitals,
  grease,
  unknown_extension,
  many_extensions,
  grease_ech,
  many_suites,
  many_protocols,
  no_key_share,
  post_quantum_share,
  hello_of_4_kb,
  hello_of_8_kb,
  reserved_parameter,
  wide_parameters,
  resumption,
  zero_rtt_coalesced,
  zero_rtt_first,

  version_negotiation,
  same_ids_after_vn,
  retry,
  retry_midway,
  acknowledged,
  truncated_number,
  ack_frame,
  ack_with_ecn,

  wrong_tag,  // The one that no server accepts. It joins no other.
};
inline constexpr std::size_t kVariationCount = static_cast<std::size_t>(Variation::wrong_tag) + 1;

enum class FlightPart : std::uint8_t { frames, packets, datagrams, hello, exchange };

struct VariationFacts {
  Variation variation;
  std::string_view name;
  FlightPart part;
  std::string_view section;  // That allows it.
  std::string_view words;    // What follows "when".
  // It cannot occur without these. A reader that misses one of them is not blamed for it as well.
  std::vector<Variation> builds_on = {};
};

// In the order of the enumeration.
std::span<const VariationFacts> all_variations();
const VariationFacts& facts_of(Variation variation);

// No flight has two variations of one of these sets.
std::span<const std::vector<Variation>> exclusive_variations();

}  // namespace quicvet::check
