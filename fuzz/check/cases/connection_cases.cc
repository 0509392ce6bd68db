#include "fuzz/check/cases/connection_cases.h"

#include "fuzz/support/frame_writer.h"

namespace quicvet::check {
namespace {

constexpr std::array kFrameLevels{PacketType::one_rtt, PacketType::initial, PacketType::handshake};

// These go by the number of the variation.
constexpr std::array kVariationNames{
    "source-id-size",     "destination-id-size", "packet-number-size",     "first-packet-number",
    "packet-number-gaps", "wide-length",         "wide-token-length",      "wide-frame-fields",
    "small-frames",       "small-packets",       "reversed-frames",        "reversed-packets",
    "repeated-frames",    "overlapping-frames",  "padding-between-frames", "coalesced-levels",
    "coalesced-pieces",   "reversed-datagrams",  "repeated-datagrams",     "datagram-size",
    "wide-parameters"};

}  // namespace

void FramesCase::lay_out(Layout& layout, const Pairing& stacks) {
  constexpr std::size_t kMaxSize = 200;
  auto number = std::ranges::find(kFrameLevels, level) - kFrameLevels.begin();
  route.lay_out(layout, stacks);
  layout.number(number, kFrameLevels.size());
  level = kFrameLevels.at(static_cast<std::size_t>(number));
  layout.rest(frames, kMaxSize);
}

void DeliveryCase::lay_out(Layout& layout, const Pairing& stacks) {
  route.lay_out(layout, stacks);
  layout.number(variation, kRoomForKinds);
  layout.number(amount, 0, 2);
}

std::string DeliveryCase::name() const {
  const auto number = static_cast<std::size_t>(variation);
  return number < kVariationNames.size() ? kVariationNames.at(number) : "none";
}

Manner DeliveryCase::manner() const {
  // A receiver may limit how many pieces it keeps (RFC 9000 sections 7.5 and 21.7).
  const std::size_t piece = 40 + amount % 160U;
  Manner made;
  switch (variation) {
    using enum Variation;
    case own_id_size: made.own_id_size = amount % 21U; break;
    case first_id_size: made.first_id_size = 8 + amount % 13U; break;
    case number_size: made.number_size = static_cast<std::uint8_t>(1 + amount % 4); break;
    case first_number: made.first_number = std::uint64_t{amount} << 14; break;
    case number_step: made.number_step = 2 + amount % 200U; break;
    case length_width: made.length_width = width(); break;
    case token_length_width: made.token_length_width = width(); break;
    case frame_field_width: made.frame_field_width = width(); break;
    case small_frames: return {.frame_size = piece};
    case small_packets: return {.frame_size = piece, .has_frame_a_packet = true};
    case reversed_frames: return {.frame_size = piece, .reverses_frames = true};
    case reversed_packets:
      return {.frame_size = piece, .reverses_frames = true, .has_frame_a_packet = true};
    case repeated_frames: return {.frame_size = piece, .repeats_frames = true};
    case overlapping_frames: return {.frame_size = piece, .overlap = 1 + amount % 31U};
    case padding_between_frames: return {.frame_size = piece, .pads_between_frames = true};
    case coalesced_levels: return {.frame_size = 400, .coalesces = true};
    case coalesced_pieces:
      return {.frame_size = piece, .has_frame_a_packet = true, .coalesces = true};
    case reversed_datagrams: made.reverses_datagrams = true; break;
    case repeated_datagrams: made.repeats_datagrams = true; break;
    // Every path with the least MTU of IPv6 carries these (RFC 9000 section 14).
    case datagram_size: made.datagram_size += amount % 33U; break;
    case parameter_width: break;
  }
  return made;
}

std::vector<FramesCase> frames_battery(const Route& route) {
  using namespace frames;
  constexpr std::uint64_t kMostStreams = std::uint64_t{1} << 60;
  const auto new_id = [](std::uint64_t retire_prior_to, std::uint8_t size) {
    return NewConnectionId{1, retire_prior_to, counting(size, 0xc0), counting(16, 0x20)};
  };
  const std::vector<Buffer> at_any_level{payload({Padding{2}, Ping{}, Padding{}, Ping{}}),
                                         Unknown{},
                                         cut_short(Crypto{0, Buffer(50, 1)}, 49),
                                         Crypto{wire::kMaxVarint, Buffer{1}},
                                         Ack{.largest = 0, .first_range = 1},
                                         cut_short(Ack{.ranges = {{0, 0}}}, 2),
                                         MaxData{{wire::kMaxVarint}},
                                         PathChallenge{counting(8, 1)},
                                         NewToken{counting(16, 1)},
                                         HandshakeDone{}};
  std::vector<Buffer> in_one_rtt{MaxData{{.value = 1, .width = 8}},
                                 MaxStreams{kMostStreams},
                                 MaxStreams{kMostStreams + 1},
                                 MaxStreams{.maximum = kMostStreams + 1, .is_one_way = true},
                                 StreamsBlocked{kMostStreams + 1},
                                 NewToken{},
                                 new_id(0, 8),
                                 new_id(2, 8),
                                 new_id(0, 0),
                                 new_id(0, 21),
                                 cut_short(PathChallenge{counting(8, 1)}, 1)};
  // These are the first one-way streams of the client and of the server.
  for (const std::uint64_t stream : {2U, 3U}) {
    in_one_rtt.insert(in_one_rtt.end(), {Stream{stream}, ResetStream{stream}, StopSending{stream},
                                         MaxStreamData{stream, 9}});
  }

  std::vector<FramesCase> battery;
  for (const PacketType level : kFrameLevels) {
    for (const Buffer& frames : at_any_level) battery.push_back({route, level, frames});
  }
  for (const Buffer& frames : in_one_rtt) battery.push_back({route, PacketType::one_rtt, frames});
  return battery;
}

std::vector<DeliveryCase> delivery_battery(const Route& route) {
  using enum DeliveryCase::Variation;
  std::vector<DeliveryCase> battery;
  for (std::size_t number = 0; number < kVariationNames.size(); ++number) {
    battery.push_back({route, static_cast<DeliveryCase::Variation>(number), 0});
  }
  battery.insert(battery.end(), {{route, own_id_size, 1},
                                 {route, own_id_size, 20},
                                 {route, first_id_size, 12},
                                 {route, number_size, 1},
                                 {route, number_size, 2},
                                 {route, first_number, 1},
                                 {route, first_number, 0xffff},
                                 {route, length_width, 1},
                                 {route, length_width, 2},
                                 {route, token_length_width, 2},
                                 {route, frame_field_width, 2},
                                 {route, datagram_size, 32},
                                 {route, parameter_width, 2}});
  return battery;
}

}  // namespace quicvet::check
