#include "fuzz/check/cases/connection_cases.h"

namespace quicvet::check {
namespace {

constexpr std::array kFrameLevels{PacketType::one_rtt, PacketType::initial, PacketType::handshake};

// By the number of the variation, and of the kind.
constexpr std::array kVariationNames{
    "source-id-size",     "destination-id-size", "packet-number-size",     "first-packet-number",
    "packet-number-gaps", "wide-length",         "wide-token-length",      "wide-frame-fields",
    "small-frames",       "small-packets",       "reversed-frames",        "reversed-packets",
    "repeated-frames",    "overlapping-frames",  "padding-between-frames", "coalesced-levels",
    "coalesced-pieces",   "reversed-datagrams",  "repeated-datagrams",     "datagram-size",
    "wide-parameters"};
constexpr std::array kConnectionNames{"large-hello",
                                      "hello-retry-request",
                                      "both-parameters-extensions",
                                      "no-parameters-extension",
                                      "no-alpn",
                                      "unknown-alpn",
                                      "session-id",
                                      "tls-1-2",
                                      "tls-key-update",
                                      "late-certificate-request",
                                      "max-early-data-size",
                                      "old-level-crypto",
                                      "crypto-in-0-rtt",
                                      "changed-source-id",
                                      "forgery-at-next-level",
                                      "damaged-retry-token",
                                      "small-first-datagram",
                                      "silent-client",
                                      "cut-parameters"};
constexpr std::array kTlsNames{"data-behind-hello",
                               "data-behind-finished",
                               "lost-hello",
                               "lost-handshake-data",
                               "foreign-alpn",
                               "unknown-certificate",
                               "wrong-signature",
                               "wrong-finished",
                               "rejected-early-data",
                               "replayed-early-data",
                               "unread-parameters-extension",
                               "post-handshake-auth"};
constexpr std::array kTransportNames{"late-other-version", "other-address", "too-many-streams",
                                     "too-much-data", "path-challenge"};

// Each kind with the variation 0, and then the others.
template <typename Kind>
std::vector<CaseOfKind<Kind>> each_kind_and(
    const Route& route, std::initializer_list<std::pair<Kind, std::uint8_t>> others) {
  std::vector<CaseOfKind<Kind>> battery;
  for (std::size_t number = 0; number < names_of(Kind()).size(); ++number) {
    battery.push_back({route, static_cast<Kind>(number), 0});
  }
  for (const auto& [kind, variation] : others) battery.push_back({route, kind, variation});
  return battery;
}

Buffer new_connection_id(std::uint64_t retire_prior_to, std::uint8_t size) {
  return joined(joined(integers({{0x18}, {1}, {retire_prior_to}, {size}}), counting(size, 0xc0)),
                counting(16, 0x20));
}

}  // namespace

Buffer integers(std::initializer_list<wire::Varint> fields) {
  return written([&](wire::Writer& writer) {
    for (const wire::Varint field : fields) writer.varint(field);
  });
}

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

std::span<const char* const> names_of(ConnectionKind /*any*/) { return kConnectionNames; }
std::span<const char* const> names_of(TlsKind /*any*/) { return kTlsNames; }
std::span<const char* const> names_of(TransportKind /*any*/) { return kTransportNames; }

std::vector<FramesCase> frames_battery(const Route& route) {
  constexpr std::uint64_t kStreams = std::uint64_t{1} << 60;
  const std::vector<Buffer> at_any_level{
      {0x00, 0x00, 0x01, 0x00, 0x01},
      integers({{wire::kMaxVarint}}),                    // No frame has that type.
      integers({{0x06}, {0}, {50}, {1}}),                // CRYPTO, cut short
      integers({{0x06}, {wire::kMaxVarint}, {1}, {1}}),  // and past the last offset.
      integers({{0x02}, {0}, {0}, {0}, {1}}),            // ACK of a negative number
      integers({{0x02}, {0}, {0}, {1}, {0}}),            // and cut short.
      integers({{0x10}, {wire::kMaxVarint}}),            // MAX_DATA
      joined({0x1a}, counting(8, 1)),                    // PATH_CHALLENGE
      joined({0x07, 16}, counting(16, 1)),               // NEW_TOKEN
      {0x1e}};                                           // HANDSHAKE_DONE
  const std::vector<Buffer> in_one_rtt{
      integers({{0x10}, {1, 8}}),
      integers({{0x12}, {kStreams}}),  // MAX_STREAMS
      integers({{0x12}, {kStreams + 1}}),
      integers({{0x13}, {kStreams + 1}}),
      integers({{0x16}, {kStreams + 1}}),  // STREAMS_BLOCKED
      {0x07, 0},
      new_connection_id(0, 8),
      new_connection_id(2, 8),
      new_connection_id(0, 0),
      new_connection_id(0, 21),
      joined({0x1a}, counting(7, 1)),
      // STREAM, RESET_STREAM, STOP_SENDING and MAX_STREAM_DATA for each end's first one-way stream.
      {0x0a, 2, 1, 0x21},
      {0x0a, 3, 1, 0x21},
      {0x04, 2, 0, 0},
      {0x04, 3, 0, 0},
      {0x05, 2, 0},
      {0x05, 3, 0},
      {0x11, 2, 9},
      {0x11, 3, 9}};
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

std::vector<ConnectionCase> connection_battery(const Route& route) {
  using enum ConnectionKind;
  return each_kind_and<ConnectionKind>(route, {{large_hello, 255},
                                               {early_data_size, 64},
                                               {changed_source_id, 1},
                                               {forgery_at_next_level, 1},
                                               {damaged_token, 3}});
}

std::vector<TlsCase> tls_battery(const Route& route) {
  using enum TlsKind;
  return each_kind_and<TlsKind>(route, {{data_behind_hello, 35},
                                        {data_behind_finished, 35},
                                        {foreign_protocol, 1},
                                        {unread_extension, 1}});
}

std::vector<TransportCase> transport_battery(const Route& route) {
  using enum TransportKind;
  return each_kind_and<TransportKind>(
      route,
      {{late_other_version, 1}, {late_other_version, 2}, {other_address, 1}, {other_address, 2}});
}

}  // namespace quicvet::check
