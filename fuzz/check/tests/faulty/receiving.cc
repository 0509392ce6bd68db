// What a connection of the faulty stack does with packets and frames.
#include <utility>

#include "fuzz/check/tests/faulty/connection.h"
#include "fuzz/support/as_text.h"
#include "fuzz/support/frame_writer.h"
#include "lib/wire/datagram.h"

namespace quicvet::faulty {
namespace {

constexpr ErrorCode kFlowControlError{0x03};
constexpr ErrorCode kStreamLimitError{0x04};
constexpr ErrorCode kStreamStateError{0x05};

// Reads the fields of one frame, and remembers whether all were there and in range.
struct Fields {
  std::uint64_t number(std::uint64_t most = wire::kMaxVarint) {
    const auto read = reader.varint();
    are_sound &= read && read->value <= most;
    return are_sound ? read->value : 0;
  }
  Bytes bytes(std::uint64_t count) {
    const auto read = reader.bytes(count);
    are_sound &= read.has_value();
    return read.value_or(Bytes());
  }

  wire::Reader& reader;
  bool are_sound = true;
};

// RFC 9000 sections 12.4, 12.5, 19.7 and 19.20.
bool may_carry(PacketType level, std::uint64_t type, Role sender) {
  if (level == PacketType::initial || level == PacketType::handshake)
    return type <= 0x03 || type == 0x06 || type == 0x1c;
  if (sender == Role::client && (type == 0x07 || type == 0x1e)) return false;
  return level == PacketType::one_rtt ||
         (type != 0x02 && type != 0x03 && type != 0x06 && type != 0x1b);
}

// RFC 9000 section 17.1. This holds quicvet to a rule, since no other stack would notice.
bool is_number_too_short(const check::PlaintextPacket& packet, const Space& space) {
  const auto above = space.received.lower_bound(packet.number);
  const std::uint64_t distance =
      above == space.received.begin() ? packet.number + 1 : packet.number - *std::prev(above);
  return packet.number_size < 4 && 2 * distance >= std::uint64_t{1} << (8 * packet.number_size);
}

}  // namespace

bool Connection::takes(const wire::Packet& packet, std::size_t datagram_size) {
  using enum PacketType;
  if (space(packet.type).is_discarded) return false;
  if (!is_server() && !same_bytes(packet.dcid.bytes, own_id)) return false;
  if (packet.spec && packet.scid.size() == 0 && fault("drops_empty_source_id")) return false;
  if (has_heard && packet.spec && !same_bytes(packet.scid.bytes, peer_id) &&
      !fault(packet.type == handshake ? "handshake_from_any_id" : "initial_from_any_id")) {
    return false;
  }
  // The versions are those of RFC 9369 section 4.1.
  switch (packet.type) {
    case PacketType::initial: {
      const bool is_invalid = is_server()
                                  ? datagram_size < kFullSize && !fault("accepts_small_datagrams")
                                  : !packet.token.empty();
      if (is_invalid && !fault("takes_any_initial")) return false;
      if (negotiated)
        return packet.spec == negotiated ||
               (packet.spec == chosen && !fault("drops_original_keys"));
      return packet.spec == chosen || (!is_server() && holds(config_.versions, packet.version) &&
                                       holds(chosen->compatible_with, packet.version));
    }
    case zero_rtt:
      return !fault("drops_zero_rtt") &&
             packet.spec == (fault("zero_rtt_read_as_negotiated") ? negotiated : chosen);
    case handshake:
      return packet.spec == negotiated || fault("handshake_in_any_version") ||
             fault("follows_late_version") ||
             (fault("handshake_in_spoken_versions") && holds(config_.versions, packet.version));
    default: return packet.type == one_rtt && is_complete;
  }
}

std::optional<check::PlaintextPacket> Connection::open(const wire::Packet& packet) {
  const bool is_short = packet.type == PacketType::one_rtt;
  check::PlaintextPacket plain =
      keys(peer_of(config_.role), packet.type, is_short ? negotiated : packet.spec);
  if (packet.type != PacketType::initial && plain.secret.empty()) return std::nullopt;
  if (is_short && plain.suite == crypto::Suite::chacha20_poly1305 && fault("deaf_with_chacha20"))
    return std::nullopt;
  std::vector<unsigned> generations{is_short ? receive_generation_ : 0};
  if (is_short) {
    if (send_generation_ > receive_generation_ && fault("update_drops_old_keys"))
      generations.clear();
    if (send_generation_ > receive_generation_ || !fault("drops_updated_packets"))
      generations.push_back(receive_generation_ + 1);
    if (receive_generation_ > 0 && !fault("keeps_no_previous_keys"))
      generations.push_back(receive_generation_ - 1);
  }
  std::optional<PacketNumber> largest;
  const std::set<std::uint64_t>& received = space(packet.type).received;
  if (!received.empty() && !fault("numbers_not_recovered")) largest = {*received.rbegin()};
  Buffer scratch(packet.bytes.size());
  for (const unsigned generation : generations) {
    plain.generation = generation;
    crypto::PacketKeys packet_keys(keys_of(plain));
    auto opened = crypto::unmask_header(packet_keys.header, packet, largest, scratch);
    if (!opened) break;
    if (is_short && has_loss_bits_) {
      scratch[0] ^= static_cast<std::uint8_t>((scratch[0] ^ packet.first_byte) & kLossBits);
      opened->header.reserved_bits = 0;
    }
    opened = crypto::decrypt_payload(packet_keys.aead, packet, *opened, scratch);
    if (!opened) continue;
    plain.number = opened->header.number.value;
    plain.number_size = opened->header.number_size;
    plain.reserved_bits = opened->header.reserved_bits;
    plain.scid = to_buffer(packet.scid.bytes);
    plain.payload = to_buffer(opened->payload);
    return plain;
  }
  return std::nullopt;
}

void Connection::receive(Bytes datagram) {
  using enum PacketType;
  allowance_ += 3 * datagram.size();
  owes_close_ = state == State::closed;  // RFC 9000 section 10.2.1.
  wire::DatagramReader reader(datagram, {own_id.size()});
  while (const auto packet = state == State::open ? reader.next() : std::nullopt) {
    if (fault("one_packet_a_datagram") && packet->bytes.size() < datagram.size()) return;
    if (packet->type == handshake) initial_.is_discarded |= fault("handshake_header_ends_initial");
    if (packet->type == one_rtt) initial_.is_discarded |= fault("short_header_ends_initial");
    if (packet->type == one_rtt) handshake_.is_discarded |= fault("short_header_ends_handshake");
    if (!takes(*packet, datagram.size())) continue;
    if (const auto plain = open(*packet)) {
      process(*plain);
      continue;
    }
    if (fault("closes_on_forgery")) close(ErrorCode::protocol_violation);
    has_heard |= fault("forgery_counts_as_heard");
    handshake_.is_discarded |= fault("forgery_ends_handshake");
    if (fault("forgery_ends_datagram")) return;
    // It has no keys for what it rejected, and guesses the number.
    if (packet->type == zero_rtt && fault("acknowledges_rejected_data"))
      application_.received.insert(0);
  }
}

void Connection::process(const check::PlaintextPacket& packet) {
  Space& into = space(packet.type);
  if (packet.number > 10000 && fault("drops_high_numbers")) return;
  if (!std::exchange(has_heard, true)) peer_id = packet.scid;
  const bool is_invalid = packet.reserved_bits != 0 || packet.payload.empty();
  if ((is_invalid && !fault("takes_invalid_packets")) || is_number_too_short(packet, into))
    return close(ErrorCode::protocol_violation);
  if (!is_server() && !negotiated && packet.spec != chosen) negotiated = packet.spec;
  if (packet.type == PacketType::handshake) {
    if (fault("follows_late_version")) negotiated = packet.spec;
    if (is_server()) initial_.is_discarded = !fault("keeps_early_keys");
    is_validated = has_handshake_packet_ = true;
  }
  into.received.insert(packet.number);
  if (packet.type == PacketType::one_rtt) follow_key_phase(packet);
  for (wire::Reader payload(packet.payload); !payload.empty() && state == State::open;) {
    const ErrorCode error = read_frame(packet.type, payload);
    if (error == ErrorCode::no_error) continue;
    if (fault("takes_invalid_frames")) break;
    has_refused_frame = true;
    close(error);
  }
  if (packet.type != PacketType::zero_rtt) read_messages(packet.type);
}

// RFC 9001 sections 6.2 and 6.4.
void Connection::follow_key_phase(const check::PlaintextPacket& packet) {
  if (packet.generation > receive_generation_) {
    if (fault("closes_on_key_update")) close(ErrorCode::key_update_error);
    receive_generation_ = packet.generation;
    first_received_ = packet.number;
    if (send_generation_ < receive_generation_ && !fault("does_not_follow_update")) {
      start_phase(receive_generation_);
      may_update_ = fault("updates_right_after_peer");
    }
  } else if (packet.generation < receive_generation_ && packet.number > first_received_ &&
             !fault("takes_old_keys")) {
    close(ErrorCode::key_update_error);
  }
  const bool is_due =
      config_.updates_keys_after > 0 && application_.received.size() >= config_.updates_keys_after;
  const bool is_hasty =
      send_generation_ == 1 && receive_generation_ == 0 && application_.next_number > first_sent_;
  if (is_due && (send_generation_ == 0 || is_hasty)) update_keys();
}

// RFC 9000 section 19.
ErrorCode Connection::read_frame(PacketType level, wire::Reader& payload) {
  using enum ErrorCode;
  Fields fields{payload};
  const std::uint64_t type = fields.number(0x1e);
  if (!fields.are_sound) return frame_encoding_error;
  if (type == 0x00) {  // A run of PADDING
    payload.bytes(std::min(as_text(payload.rest()).find_first_not_of('\0'), payload.rest().size()));
    return no_error;
  }
  const bool is_close = type == 0x1c || type == 0x1d;
  space(level).owes_acknowledgment |= type != 0x02 && type != 0x03 && !is_close;
  if (!may_carry(level, type, peer_of(config_.role))) return protocol_violation;
  ErrorCode error = no_error;
  if (type == 0x02 || type == 0x03) {  // ACK
    std::uint64_t highest = fields.number();
    fields.number();
    for (std::uint64_t left = fields.number(); fields.are_sound; --left) {
      const std::uint64_t lowest = highest - fields.number(highest);
      if (fields.are_sound) on_acknowledgment(level, lowest, highest);
      if (left == 0) break;
      const std::uint64_t gap = fields.number() + 2;
      fields.are_sound &= gap <= lowest;
      highest = lowest - gap;
    }
    for (int count = 0; type == 0x03 && count < 3; ++count) fields.number();
  } else if (type == 0x04 || type == 0x05 || type == 0x11 || type == 0x15) {
    // RESET_STREAM, STOP_SENDING, MAX_STREAM_DATA and STREAM_DATA_BLOCKED
    const std::uint64_t stream = fields.number();
    fields.number();
    error = on_stream_frame(type, stream, type == 0x04 ? fields.number() : 0);
  } else if (type == 0x06) {  // CRYPTO
    const std::uint64_t offset = fields.number();
    const Bytes data = fields.bytes(fields.number(wire::kMaxVarint - offset));
    if (fields.are_sound) on_crypto(level, offset, data);
  } else if (type == 0x07) {  // NEW_TOKEN
    if (fields.bytes(fields.number()).empty()) return frame_encoding_error;
  } else if (type >= 0x08 && type <= 0x0f) {  // STREAM
    const std::uint64_t stream = fields.number();
    const std::uint64_t offset = (type & 0x04) != 0 ? fields.number() : 0;
    const Bytes data = fields.bytes((type & 0x02) != 0 ? fields.number() : payload.rest().size());
    fields.are_sound &= offset + data.size() <= wire::kMaxVarint;
    error = on_stream_frame(type, stream, offset + data.size());
  } else if (type == 0x10 || type == 0x14 || type == 0x19) {
    fields.number();  // MAX_DATA, DATA_BLOCKED and RETIRE_CONNECTION_ID
  } else if (type == 0x12 || type == 0x13 || type == 0x16 || type == 0x17) {
    fields.number(std::uint64_t{1} << 60);  // MAX_STREAMS and STREAMS_BLOCKED
  } else if (type == 0x18) {                // NEW_CONNECTION_ID
    fields.number(fields.number());         // Retire Prior To is at most the Sequence Number.
    const std::size_t size = payload.prefixed(1).value_or(Bytes()).size();
    if (size == 0 || size > kMaxConnectionIdSize) return frame_encoding_error;
    fields.bytes(16);
  } else if (type == 0x1a || type == 0x1b) {  // PATH_CHALLENGE and PATH_RESPONSE
    const Bytes data = fields.bytes(8);
    if (type == 0x1a && fields.are_sound && !fault("ignores_path_challenge")) {
      application_.once =
          joined(application_.once, frames::encode(FrameType::path_response, {data}));
    }
  } else if (is_close) {
    close_code = fields.number();
    if (type == 0x1c) fields.number();
    fields.bytes(fields.number());
    if (fields.are_sound) state = State::closed_by_peer;
  } else if (type == 0x1e) {  // HANDSHAKE_DONE
    is_confirmed_ = true;
    handshake_.outstanding.clear();
    handshake_.is_discarded = !fault("keeps_early_keys");
  }
  return fields.are_sound ? error : frame_encoding_error;
}

// RFC 9000 sections 2.1, 4.1 and 4.6. It opens no stream of its own.
ErrorCode Connection::on_stream_frame(std::uint64_t type, std::uint64_t stream,
                                      std::uint64_t end) const {
  const bool is_own = (stream & 1) == (is_server() ? 1U : 0U);
  const bool is_for_its_sender = type == 0x05 || type == 0x11;
  if (is_own || ((stream & 2) != 0 && is_for_its_sender)) return kStreamStateError;
  if (stream / 4 >= kMaxStreams && !fault("streams_unlimited")) return kStreamLimitError;
  return end > kMaxStreamData && !fault("data_unlimited") ? kFlowControlError : ErrorCode::no_error;
}

void Connection::on_acknowledgment(PacketType level, std::uint64_t lowest, std::uint64_t highest) {
  if (level == PacketType::one_rtt) may_update_ |= highest >= first_sent_;
  std::erase_if(space(level).outstanding, [&](const Space::Outstanding& one) {
    const auto sent = one.sent.lower_bound(lowest);
    if (sent == one.sent.end() || sent->first > highest) return false;
    round_trip_ = host_.now - sent->second;
    return true;
  });
}

// RFC 9001 section 4.1.3.
void Connection::on_crypto(PacketType level, std::uint64_t offset, Bytes data) {
  wire::CryptoStream& stream = space(level).incoming;
  const bool has_left = level == PacketType::initial
                            ? secrets_.contains({Role::server, PacketType::handshake})
                            : level == PacketType::handshake && is_complete;
  if (has_left && offset + data.size() > stream.contiguous().size())
    return fault("ignores_old_level_crypto") ? void() : close(ErrorCode::protocol_violation);
  if (offset > stream.contiguous().size() && fault("crypto_in_order_only")) return;
  if (!is_server() && !negotiated) negotiated = chosen;
  if (const auto added = stream.add(offset, data); !added) close(added.error().code);
}

}  // namespace quicvet::faulty
