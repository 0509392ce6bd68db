#include "fuzz/check/cases/parameters.h"
#include "fuzz/check/judges/parameters.h"
#include "fuzz/check/player/identity.h"
#include "fuzz/check/subjects/running/tests/faulty.h"
#include "fuzz/support/as_text.h"
#include "lib/wire/frames.h"
#include "lib/wire/tls.h"

namespace quicvet::check::faulty_programs {

void Connection::deliver(Bytes datagram) {
  wire::DatagramReader reader(datagram, {attempt.own_id.size()});
  const auto first = reader.next();
  const auto second = reader.next();
  if (build.breaks("coalesced-after-forgery") && second && second->type == first->type) return;
  const std::size_t opened = exchange.packets().size();
  receive(datagram);
  if (tls && exchange.packets().size() == opened)
    react_to_forgery(first ? first->type : PacketType::unknown);
  // GnuTLS cannot be kept from checking the server's proofs, so the fault makes up a Finished.
  if (role == Role::client && can_send(PacketType::handshake) && !tls->error.empty() &&
      !close_code) {
    if (!build.breaks("signature-unchecked", "server-authenticated"))
      return close(ErrorCode{0x133});
    if (!std::exchange(has_sent_finished_, true))
      space(PacketType::handshake).write(Buffer{20, 0, 0, 0});
  }
}

void Connection::react_to_forgery(PacketType type) {
  if (build.breaks("forgery-ignored")) close(ErrorCode::protocol_violation);
  if (build.breaks("forgery-ends-initial-keys") && type == PacketType::handshake)
    lost_keys_ = PacketType::initial;
  if (build.breaks("forgery-ends-handshake-keys") && type == PacketType::one_rtt)
    lost_keys_ = PacketType::handshake;
}

std::vector<Buffer> Connection::collect(bool again) {
  if (!leave.empty() || !other_state().is_open()) return {};
  if (!close_code) {
    std::vector<Buffer> flight = take(again && !build.breaks("lost-crypto-repeated"));
    for (Buffer& frame : std::exchange(queued_, {})) {
      flight.push_back(datagram_of({packet(PacketType::one_rtt, std::move(frame))}));
    }
    return flight;
  }
  if (!std::exchange(owes_close_, false)) return {};
  const Buffer frame =
      wire::encode(
          wire::Frame(wire::ConnectionCloseFrame{{static_cast<std::uint64_t>(*close_code)}}))
          .value();
  std::vector<Buffer> flight;
  for (const PacketType level : kLevels) {
    if (can_send(level)) flight.push_back(datagram_of({packet(level, frame)}));
  }
  return flight;
}

void Connection::close(ErrorCode code) {
  if (build.breaks("close-code")) code = ErrorCode::aead_limit_reached;
  if (build.breaks("close-code-specific")) code = ErrorCode{0x01};
  close_code = close_code.value_or(code);
  owes_close_ = true;
}

bool Connection::refuses(const Error& error) {
  const auto is_overlooked = [&] {
    switch (error.code) {
      case ErrorCode::transport_parameter_error:
        return build.breaks("parameters-invalid", "parameters-repeated", "connection-ids-checked",
                            "version-information-malformed");
      case ErrorCode::version_negotiation_error:
        return build.breaks("chosen-version-checked", "vn-validated");
      case ErrorCode::no_application_protocol:
        return build.breaks("alpn-required", "protocol-suits-version");
      case ErrorCode::missing_extension: return build.breaks("parameters-required");
      case ErrorCode::protocol_violation: return build.breaks("session-id-refused");
      default: return false;
    }
  };
  if (!is_overlooked()) close(error.code);
  return close_code.has_value();
}

void Connection::start_tls(TlsSetup setup, Version chosen, const std::vector<Version>& available) {
  Buffer list = parameters();
  if (build.breaks("parameters-sent")) {
    list = joined(without_parameter(list, wire::kInitialScidParameter),
                  encode_parameter({wire::kInitialScidParameter, {1}}));
  }
  if (build.breaks("version-information-sent"))
    chosen = chosen == kVersion1 ? kVersion2 : kVersion1;
  list = joined(list, information_parameter(Profile::rfc9368, chosen, available));
  if (!build.breaks("parameters-extension")) {
    setup.extensions.push_back({attempt.in_use->transport_parameters_extension, list});
  }
  setup.role = role;
  if (setup.protocols.empty()) setup.protocols = {"h3"};
  setup.edit = [this](Buffer& message) {
    const auto type = wire::MessageType{message[0]};
    if (build.breaks("crypto-level-kept") && type == wire::MessageType::finished)
      message.push_back(4);
  };
  start(make_tls(std::move(setup)));
}

bool Connection::must_drop(const SentPacket& packet, const Datagram& datagram) {
  if (packet.type == PacketType::one_rtt) return !tls->is_complete;
  if (packet.type == PacketType::zero_rtt) return false;
  const bool is_initial = packet.type == PacketType::initial;
  const bool has_keys = is_initial ? !attempt.in_use || can_send(packet.type)
                                   : !(role == Role::server ? tls->is_complete : is_confirmed());
  if (packet.type == lost_keys_ || (!has_keys && !build.breaks("early-keys-discarded")))
    return true;
  if (packet.scid != first_source_id_.value_or(packet.scid) && !build.breaks("source-id-checked"))
    return true;
  if (!is_initial) {
    if (packet.spec != attempt.in_use && build.breaks("other-version-dropped")) {
      space(packet.type).receive(packet.number, packet.frames);
    }
    if (build.breaks("version-kept")) attempt.in_use = packet.spec;
    return packet.spec != attempt.in_use;
  }
  const bool is_invalid = role == Role::server
                              ? datagram.bytes.size() < wire::kMinInitialDatagramSize
                              : !packet.token.empty();
  return is_invalid && !build.breaks("invalid-initial-dropped", "first-datagram-dropped");
}

bool Connection::drops_by_fault(const SentPacket& packet) const {
  const auto& crypto = packet.frames.crypto;
  if (packet.type != PacketType::one_rtt) {
    const bool is_reversed = crypto.size() > 1 && crypto[0].first > crypto[1].first;
    return (build.breaks("hello-reassembled") && is_reversed) ||
           (build.breaks("legal-packets-accepted") && packet.scid.empty()) ||
           (build.breaks("zero-rtt-read") && packet.type == PacketType::zero_rtt) ||
           (build.breaks("original-keys-kept") && tls && packet.spec != attempt.in_use);
  }
  return (build.breaks("genuine-acknowledged") && packet.number > 10000) ||
         (build.breaks("key-update-followed") && packet.generation > generation) ||
         (build.breaks("key-update-reordering") && packet.generation < newest_generation_) ||
         (build.breaks("key-update-keeps-old-keys") && packet.generation < generation);
}

std::optional<ErrorCode> Connection::violation_in(const SentPacket& packet) {
  if ((packet.reserved_bits != 0 || packet.payload.empty()) &&
      !build.breaks("invalid-packet-closes")) {
    return ErrorCode::protocol_violation;
  }
  if (packet.type == PacketType::one_rtt && packet.generation < newest_generation_ &&
      packet.number > first_of_newest_ && !build.breaks("key-update-order")) {
    return ErrorCode::key_update_error;
  }
  for (wire::Reader reader(packet.payload);
       !reader.empty() && !build.breaks("invalid-frame-closes");) {
    const auto frame = take_frame(reader);
    const Result<> valid = frame ? check_frame(*frame, packet.type, packet.sender)
                                 : close_with(ErrorCode::frame_encoding_error, "", "");
    has_refused_frame = !valid;
    if (!valid) return valid.error().code;
    if (const auto code = violation_in(*frame)) return code;
    if (frame->type == FrameType::path_challenge && !build.breaks("path-challenge-answered")) {
      queue(joined({0x1b}, frame->fields[1].encoding));
    }
  }
  const bool is_past = tls && (packet.type == PacketType::initial
                                   ? can_send(PacketType::handshake)
                                   : packet.type == PacketType::handshake && tls->is_complete);
  for (const auto& [offset, data] : packet.frames.crypto) {
    const bool is_new = offset + data.size() > space(packet.type).received().size();
    if (is_past && is_new && !build.breaks("old-level-crypto-closes"))
      return ErrorCode::protocol_violation;
  }
  return std::nullopt;
}

// The limits are those of kOwnLimits.
std::optional<ErrorCode> Connection::violation_in(const WalkedFrame& frame) {
  if (frame.type != FrameType::stream) return std::nullopt;
  if (frame.fields[1].number / 4 >= 100 && !build.breaks("limits-enforced")) return ErrorCode{0x04};
  if (frame.fields.size() == 4 && frame.fields[2].number >= 1 << 18 &&
      !build.breaks("data-unlimited"))
    return ErrorCode{0x03};
  return std::nullopt;
}

void Connection::send_late_message() {
  Space& late = space(PacketType::one_rtt);
  if (build.breaks("sends-key-update")) late.write(Buffer{24, 0, 0, 1, 0});
  constexpr std::uint16_t kPostHandshakeAuth = 49;
  if (build.breaks("sends-certificate-request") && extension_of(hello(), kPostHandshakeAuth))
    late.write(Buffer{13, 0, 0, 3, 0, 0, 0});
  if (build.breaks("sends-finished-late")) late.write(Buffer{20, 0, 0, 0});
}

// Once, after a hundred packets.
void Connection::update_keys(const SentPacket& packet) {
  constexpr std::size_t kPacketsBeforeUpdate = 100;
  if (packet.generation > newest_generation_) {
    newest_generation_ = packet.generation;
    first_of_newest_ = packet.number;
  }
  const bool is_hasty = generation == 1 && newest_generation_ == 0 &&
                        build.breaks("key-update-waits") &&
                        exchange.last(role, PacketType::one_rtt)->generation == 1;
  if ((++one_rtt_packets_ == kPacketsBeforeUpdate && generation == 0) || is_hasty) ++generation;
}

bool Connection::admits(const SentPacket& packet, const Datagram& datagram) {
  owes_close_ = close_code.has_value();
  if (close_code || must_drop(packet, datagram) || drops_by_fault(packet)) return false;
  if (const auto code = violation_in(packet)) close(*code);
  if (close_code) return false;
  if (packet.type == PacketType::one_rtt) {
    if (one_rtt_packets_ == 0) send_late_message();
    update_keys(packet);
  }
  if (packet.type != PacketType::initial) return true;
  first_source_id_ = first_source_id_.value_or(packet.scid);
  if (on_initial) on_initial(packet);
  return true;
}

bool Connection::admits_message(PacketType level, Bytes message) {
  const auto type = wire::MessageType{message[0]};
  if (level == PacketType::one_rtt) {
    // Of all that quicvet sends there, only a ticket for any amount of early data is in order.
    if (type == wire::MessageType{4} && role == Role::client &&
        same_bytes(message.last(4), Buffer(4, 0xff)))
      return true;
    if (!build.breaks("invalid-tls-closes")) {
      close(type == wire::MessageType::key_update ? ErrorCode::unexpected_message
                                                  : ErrorCode::protocol_violation);
    }
    return false;
  }
  if (on_hello && (type == wire::MessageType::server_hello ||
                   type == wire::MessageType::encrypted_extensions)) {
    on_hello(message);
  }
  const bool is_unknown = type == wire::MessageType{11} &&
                          as_text(message).find(as_text(certificate())) == std::string::npos;
  if (is_unknown && !build.breaks("certificate-checked")) close(ErrorCode{0x130});
  const bool is_last = level == PacketType::initial || type == wire::MessageType::finished;
  const Bytes stream = space(level).received();
  if (is_last && !same_bytes(stream.last(message.size()), message) &&
      !build.breaks(level == PacketType::initial ? "unread-crypto-closes"
                                                 : "unread-behind-finished")) {
    close(ErrorCode::protocol_violation);
  }
  const bool is_past =
      level == PacketType::initial ? can_send(PacketType::handshake) : tls->is_complete;
  return !close_code && !is_past;
}

Buffer Connection::protect(const PlaintextPacket& packet, std::size_t least_size) {
  PlaintextPacket odd = packet;
  const bool is_initial = packet.type == PacketType::initial;
  const bool is_handshake = packet.type == PacketType::handshake;
  if (is_initial ? build.breaks("initial-keys") : is_handshake && build.breaks("traffic-keys")) {
    odd.header_spec = odd.spec;
    odd.spec = find_version(kVersion1);
  }
  if (build.breaks("packet-versions") && is_handshake) odd.spec = attempt.original;
  if (build.breaks("sent-well-formed") && is_handshake) odd.reserved_bits = 1;
  if (build.breaks("source-id-kept") && is_handshake) odd.scid[0] ^= 1;
  if (build.breaks("key-update-keys") && odd.generation > 0) odd.generation += 2;
  if (build.breaks("packet-number-reused") && packet.type == PacketType::one_rtt) odd.number = 0;
  if (build.breaks("frames-sent") && is_handshake) odd.payload = joined({0x10, 1}, odd.payload);
  const auto crypto = read_frames(packet.payload).crypto;
  if (!crypto.empty() && !sent_crypto_.insert(crypto[0].second).second) {
    const PacketType next = is_initial ? PacketType::handshake : PacketType::one_rtt;
    if (build.breaks("crypto-repeated-unchanged") && is_handshake) odd.payload.back() ^= 1;
    if (build.breaks("repeats-at-newer-level") && can_send(next)) {
      odd = this->packet(next, crypto_frame(crypto[0].first, crypto[0].second));
    }
  }
  return seal(odd, build.breaks("initial-padding") ? 0 : least_size);
}

}  // namespace quicvet::check::faulty_programs
