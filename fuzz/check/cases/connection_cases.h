// The cases for running servers and clients; adapters are given some kinds of ConnectionCase too.
// Their layouts are in docs/reference/inputs.md, and must keep their meaning.
#pragma once

#include "fuzz/check/cases/manner.h"
#include "fuzz/check/cases/route.h"

namespace quicvet::check {

// Frames in a genuine packet, after a PING.
struct FramesCase {
  void lay_out(Layout& layout, const Pairing& stacks);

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

enum class ConnectionKind : std::uint8_t {
  large_hello,  // `variation` sets the size.
  hello_retry,
  both_extensions,  // For transport parameters: that of the RFC, and that of the drafts.
  no_extension,
  no_alpn,
  unknown_alpn,
  session_id,
  tls_1_2,
  tls_key_update,
  late_certificate_request,
  early_data_size,  // A ticket has the max_early_data_size `variation` * 0x100.
  old_level_crypto,
  zero_rtt_crypto,
  changed_source_id,      // Odd: in a Handshake packet, else in an Initial.
  forgery_at_next_level,  // Odd: a 1-RTT packet before a Handshake packet, else one level down.
  damaged_token,          // `variation` picks the byte.
  small_first_datagram,
  silent_client,
  cut_parameters,
};

enum class TlsKind : std::uint8_t {
  // The data is a message of 36 bytes; `variation`, modulo 36, cuts that many from its end.
  data_behind_hello,
  data_behind_finished,
  lost_hello,
  lost_handshake_data,
  foreign_protocol,  // Odd: a client offers the right one behind it.
  unknown_certificate,
  wrong_signature,
  wrong_finished,
  rejected_early_data,
  replayed_early_data,
  unread_extension,  // The other version's, with no valid parameters. Odd: it stands last.
  offered_late_authentication,
};

enum class TransportKind : std::uint8_t {
  // `variation`, modulo 3, is the level that is reached first: Initial, Handshake, 1-RTT.
  late_other_version,
  other_address,
  too_many_streams,
  too_much_data,
  path_challenge,
};

// By the number of the kind.
std::span<const char* const> names_of(ConnectionKind /*any*/);
std::span<const char* const> names_of(TlsKind /*any*/);
std::span<const char* const> names_of(TransportKind /*any*/);

// A connection with one fault, or one rare feature, that takes more than a packet to set up.
template <typename Kind>
struct CaseOfKind {
  void lay_out(Layout& layout, const Pairing& stacks) {
    route.lay_out(layout, stacks);
    layout.number(kind, kRoomForKinds);
    layout.number(variation);
  }
  std::string name() const {
    const auto number = static_cast<std::size_t>(kind);
    return number < names_of(kind).size() ? names_of(kind)[number] : "none";
  }

  Route route;
  Kind kind = {};
  std::uint8_t variation = 0;
};
using ConnectionCase = CaseOfKind<ConnectionKind>;
using TlsCase = CaseOfKind<TlsKind>;
using TransportCase = CaseOfKind<TransportKind>;

// Variable-length integers, as most frames consist of.
Buffer integers(std::initializer_list<wire::Varint> fields);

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
std::vector<ConnectionCase> connection_battery(const Route& route);
std::vector<TlsCase> tls_battery(const Route& route);
std::vector<TransportCase> transport_battery(const Route& route);

}  // namespace quicvet::check
