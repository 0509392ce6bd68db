// The rules on each protected packet: its header, its frames and its number.
#include <algorithm>

#include "fuzz/capture/judges/connection_judge.h"
#include "lib/wire/datagram.h"
#include "lib/wire/frames.h"
#include "lib/wire/transport_parameters.h"

namespace quicvet::capture {
namespace {

using rules::Rule;

constexpr std::uint64_t kLossBitsParameter = 0x1057;  // draft-ferrieuxhamchaoui-quic-lossbits.
constexpr std::uint64_t kDatagramParameter = 0x20;    // RFC 9221.
constexpr std::size_t kNumbersKept = 64;

const Rule kFramesSent("stack.frames-sent");
const Rule kClientVersions("client.packet-versions");
const Rule kServerVersions("server.packet-versions");
const Rule kInvalidPacketCloses("stack.invalid-packet-closes");
const Rule kInvalidFrameCloses("stack.invalid-frame-closes");
const Rule kInvalidInitialDropped("stack.invalid-initial-dropped");
const Rule kSourceIdChecked("stack.source-id-checked");
const Rule kOtherVersionDropped("stack.other-version-dropped");

// An extension can bring frames of its own, and announces itself with a parameter.
bool announces_no_extension(Bytes parameters) {
  wire::Reader reader(parameters);
  while (const auto parameter = wire::parse_transport_parameter(reader)) {
    const std::uint64_t id = parameter->id.value;
    const bool is_reserved = id % 31 == 27;  // RFC 9000 section 18.1.
    if (id > version_information_id(Profile::rfc9368) && !is_reserved && id != kDatagramParameter &&
        id != kGreaseQuicBitParameter && id != kLossBitsParameter &&
        id != version_information_id(Profile::draft04))
      return false;
  }
  return true;
}

}  // namespace

void ConnectionJudge::judge_unopened() {
  const DissectedPacket& packet = *packet_;
  if (packet.type == PacketType::zero_rtt && sender_ == Role::server)
    blame(kServerVersions.expect(false, "the server sent a 0-RTT packet").in_case("server-0-rtt"),
          kForgeable, "the client must drop it");
  judge_wrong_keys();
}

void ConnectionJudge::judge_opened() {
  const DissectedPacket& packet = *packet_;
  if (packet.version && find_version(*packet.version) == nullptr) return;
  const bool initial = packet.type == PacketType::initial;
  const std::uint8_t first_byte = datagram_->bytes_of(packet)[0];
  rules::SentFacts facts{.sender = sender_,
                         .type = packet.type,
                         .reserved_bits = packet.reserved_bits,
                         .payload = packet.payload,
                         .datagram_size = datagram_->datagram.size};
  std::vector<WalkedFrame> frames;
  wire::Reader rest(packet.payload);
  while (auto frame = take_frame(rest)) {
    has_crypto_ |= frame->type == FrameType::crypto;
    facts.closes |= frame->type == FrameType::connection_close;
    facts.elicits_ack |= frame->type != FrameType::ack && frame->type != FrameType::padding &&
                         frame->type != FrameType::connection_close;
    frames.push_back(std::move(*frame));
  }
  if (!judge_reception(facts.closes)) return;

  if (packet.type == PacketType::handshake) judge_source_id();
  // Loss bits are not masked. Only a header whose mask has two zeros there can be read either way.
  if (packet.type == PacketType::one_rtt && packet.reserved_bits == ((first_byte >> 3) & 3) &&
      packet.reserved_bits != 0 && has_parameter(Role::client, kLossBitsParameter) != false &&
      has_parameter(Role::server, kLossBitsParameter) != false)
    facts.reserved_bits = 0;
  // A client may grease on the word of an earlier connection (RFC 9287 section 3.1).
  facts.lacks_fixed_bit = (first_byte & wire::kFixedBit) == 0 &&
                          (sender_ == Role::server || packet.type == PacketType::one_rtt) &&
                          has_parameter(peer_of(sender_), kGreaseQuicBitParameter) == false;
  // Draft-29 does not ask a server to pad.
  if (sender_ == Role::server && packet.version == kDraft29) facts.elicits_ack = false;
  facts.reuses_number = !initial && reuses_number();
  for (const rules::Verdict& failed : packet_may_be_sent(facts)) {
    const std::string& name = failed.case_name();
    if (name.ends_with("no frames")) {
      blame(failed, authorship(), "receiver",
            {&kInvalidPacketCloses, ErrorCode::protocol_violation});
    } else if (name.ends_with("1200 bytes") && sender_ == Role::client) {
      blame(failed, authorship(), "server", {&kInvalidInitialDropped});
    } else {
      blame(failed, authorship(),
            name.ends_with("fixed bit clear") ? "the receiver must drop it" : "");
    }
  }

  judge_right_keys();
  bool acknowledges = false;
  for (const WalkedFrame& frame : frames) {
    judge_frame(frame);
    acknowledges |= frame.largest_acknowledged.has_value();
    if (frame.largest_acknowledged || frame.transport_error) judge_reaction(frame);
    if (frame.largest_acknowledged && packet.type == PacketType::one_rtt)
      judge_acknowledgment(*frame.largest_acknowledged);
  }
  if (!rest.empty()) judge_unknown_frame(rest.rest());
  if (has_crypto_) {
    // RFC 9000 section 2.2.
    blame(kFramesSent
              .expect(!packet.crypto_differs, "the ", sender_,
                      "'s CRYPTO data differs from its earlier data")
              .in_case(sender_, "-crypto-data-changes"),
          initial ? kForgeable : kCertain, "the receiver may close");
  }
  if (initial && sender_ == Role::client) judge_client_initial(acknowledges);
  if (sender_ == Role::client && packet.type == PacketType::handshake && has_crypto_)
    judge_going_on(kCertain);
  for (const TlsMessage& message : packet.messages) judge_message(message);
}

// Returns whether the packet is the sender's to answer for.
bool ConnectionJudge::judge_reception(bool closes) {
  const DissectedPacket& packet = *packet_;
  const Version version = packet.version.value_or(Version{});
  const Rule& versions = sender_ == Role::client ? kClientVersions : kServerVersions;
  const auto note_as_ignored = [&] {
    packet_->notes.push_back(text("a ", peer_of(sender_), " ignores it: ", packet.ignored));
  };
  if (packet.type == PacketType::zero_rtt && attempt_) {
    blame(zero_rtt_keeps_version(rules::SeenIn::single_case, attempt_->version, version),
          kSoleClient, "the server must drop it");
  } else if (packet.type == PacketType::handshake && negotiated_) {
    blame(versions
              .expect(packet.ignored.empty(), "the ", sender_, " sent a Handshake packet in ",
                      version, " on a connection in ", negotiated_)
              .in_case(sender_ == Role::client ? "client-handshake" : "server-crypto-data"),
          kTrueServer, "receiver", {&kOtherVersionDropped});
  }
  if (packet.type != PacketType::initial) return packet.ignored.empty();

  // A client that counts from 0 again after a Retry has other keys.
  const bool has_first_keys =
      sender_ == Role::server || !attempt_ || packet.key_dcid == attempt_->dcid;
  own().is_impersonated |= packet.crypto_differs || (has_first_keys && reuses_number());
  if (packet.is_stale) {
    if (packet.crypto_differs || closes) note_as_ignored();
    return false;
  }
  const bool is_small =
      sender_ == Role::client && datagram_->datagram.size < wire::kMinInitialDatagramSize;
  if (!packet.ignored.empty() && !is_small) {
    note_as_ignored();
    own().is_impersonated |= has_crypto_ && own().has_sent_hello;
    if (sender_ == Role::server &&
        !wire::parse_packet(datagram_->bytes_of(packet)).value().token.empty())
      owe({.rule = &kInvalidInitialDropped,
           .what = "server Initial with a token",
           .needs = kForgeable});
    return false;
  }
  if (sender_ == Role::server && !server_scid_) {
    server_scid_ = packet.scid;
    server_key_dcid_ = packet.key_dcid;
  }
  if (sender_ == Role::server && has_crypto_ && !negotiated_) negotiated_ = version;
  return true;
}

// RFC 9000 section 7.2, which has a server discard only Initials. Anyone can forge those.
void ConnectionJudge::judge_source_id() {
  if (!own().scid) own().scid = packet_->scid;
  if (!own().hello_scid || !packet_->scid) return;
  const rules::Verdict kept = rules::keeps_source_id(sender_, *own().hello_scid, *packet_->scid);
  if (sender_ == Role::client) return blame(kept, kSoleClient);
  blame(kept, kTrueServer, "client", {&kSourceIdChecked});
}

void ConnectionJudge::judge_frame(const WalkedFrame& frame) {
  Result<> checked = check_frame(frame, packet_->type, sender_);
  if (checked && frame.new_connection_id && own().scid == Buffer())  // RFC 9000 section 19.15.
    checked = close_with(ErrorCode::protocol_violation, "sender", "has an empty connection ID");
  if (checked && frame.type == FrameType::datagram && packet_->type == PacketType::one_rtt &&
      has_parameter(peer_of(sender_), kDatagramParameter) == false)
    checked =
        close_with(ErrorCode::protocol_violation, "receiver", "sent no max_datagram_frame_size");
  if (!checked) {
    const Error& error = checked.error();
    const std::string what = text(frame.name, " frame in its ", packet_->type,
                                  " packet: ", error.field, " ", error.problem);
    return blame(kFramesSent.expect(false, "the ", sender_, " sent a wrong ", what)
                     .in_case(sender_, " ", what),
                 authorship(), packet_->type == PacketType::zero_rtt ? "server" : "receiver",
                 {&kInvalidFrameCloses, error.code});
  }
  // RFC 9000 section 12.4.
  const rules::Verdict is_short = kFramesSent.expect(
      frame.fields[0].encoding.size() == wire::shortest_width(frame.kind->number), "the ", sender_,
      " sent a frame type in more bytes than it needs");
  if (!is_short)
    blame(is_short.in_case(sender_, "-long-frame-type"), authorship(), "the receiver may close");
}

void ConnectionJudge::judge_unknown_frame(Bytes rest) {
  const auto type = wire::Reader(rest).varint();
  const FrameKind* const kind = type ? find_frame_kind(type->value) : nullptr;
  const bool is_cut = !type || (kind != nullptr && !kind->is_draft);
  const bool may_be_extension =
      packet_->type == PacketType::zero_rtt ||
      (packet_->type == PacketType::one_rtt &&
       !(peer().hello && announces_no_extension(peer().hello->transport_parameters)));
  if (!is_cut && may_be_extension) return;
  const std::string what =
      is_cut ? "a frame that is cut short" : "a frame of unknown type " + hex_number(type->value);
  blame(kFramesSent.expect(false, "the ", sender_, " sent ", what)
            .in_case(sender_, " ", is_cut ? "cut frame" : "unknown frame"),
        authorship(), "receiver", {&kInvalidFrameCloses, ErrorCode::frame_encoding_error});
}

// A closing endpoint may repeat a packet as it is (RFC 9000 section 10.2.1).
bool ConnectionJudge::reuses_number() {
  auto& recent =
      own().numbers.at(std::min<std::size_t>(static_cast<std::size_t>(packet_->type), 3));
  const std::uint64_t packet_number = packet_->number.value_or(PacketNumber{}).value;
  const std::uint32_t tag = number_at(datagram_->bytes_of(*packet_).last(4), 0, 4);
  const auto twin =
      std::ranges::find(recent, packet_number, [](const auto& one) { return one.first; });
  if (twin != recent.end()) return twin->second != tag;
  (recent.size() < kNumbersKept ? recent.emplace_back() : recent[packet_number % kNumbersKept]) = {
      packet_number, tag};
  return false;
}

}  // namespace quicvet::capture
