#include "fuzz/judges/packets.h"

#include <algorithm>

#include "fuzz/judges/frames.h"
#include "props/rules/negotiation/packet_rules.h"

namespace quicvet::judges {

const Rule kInvalidInitialDropped("stack.invalid-initial-dropped");
const Rule kOtherVersionDropped("stack.other-version-dropped");
const Rule kSourceIdChecked("stack.source-id-checked");
const Rule kUpdateFollowed("stack.key-update-followed");
const Rule kOldKeysRefused("stack.key-update-order");

namespace {

const Rule kWellFormed("stack.sent-well-formed");
const Rule kInvalidPacketCloses("stack.invalid-packet-closes");
const Rule kInitialsPadded("stack.initial-padding");
const Rule kFreshNumbers("stack.packet-number-reused");
const Rule kFirstIdSize("stack.first-id-size");
const Rule kSourceIdKept("stack.source-id-kept");
const Rule kKeysInOrder("stack.key-update-sent-in-order");
const Rule kUpdateWaits("stack.key-update-waits");
// "A subsequent key update" can be read as one after the endpoint's own.
const Rule kFollowerWaits("stack.key-update-waits-after-peer");

// Draft-29 has neither the server's duty to pad nor the duty to close on a packet without frames.
bool has_final_duties(Version version) { return version != kDraft29 && version != Version{}; }

std::array<Judged, 3> judge_header(const Packet& packet, const Known& known) {
  const auto expect = [&](const Rule& rule, bool holds, const char* how) {
    return rule.expect(holds, "the ", packet.sender, " sent ", a_packet(packet.type), how)
        .in_case(packet.sender, " ", packet.type, how);
  };
  const Judged fixed_bit{
      expect(kWellFormed, known.may_grease || (packet.first_byte & wire::kFixedBit) != 0,
             " with the fixed bit clear"),
      {Demand::drop}};

  // Loss bits are not masked, so they read the same on the wire.
  const bool may_be_loss_bits = packet.type == PacketType::one_rtt && known.may_have_loss_bits &&
                                packet.reserved_bits == ((packet.first_byte >> 3) & 3);
  const bool has_reserved_bits = packet.reserved_bits != 0 && !may_be_loss_bits;
  Judged content{expect(kWellFormed, !has_reserved_bits && !packet.payload.empty(),
                        " with reserved bits set or no frames")};
  if (has_reserved_bits || has_final_duties(packet.version))
    content.demand = {Demand::refuse, {}, ErrorCode::protocol_violation, &kInvalidPacketCloses};
  if (packet.type != PacketType::initial) {
    return {fixed_bit,
            content,
            {expect(kFreshNumbers, !known.reuses_number, " with a number that it had used")}};
  }

  // RFC 9000 section 14.1.
  const bool from_client = packet.sender == Role::client;
  bool needs_padding = from_client;
  bool closes = false;
  for (wire::Reader reader(packet.payload); const auto frame = take_frame(reader);) {
    needs_padding |= elicits_ack(frame->type) && has_final_duties(packet.version);
    closes |= frame->type == FrameType::connection_close;
  }
  Judged size{expect(
      kInitialsPadded, !needs_padding || packet.datagram_size >= wire::kMinInitialDatagramSize,
      closes ? " with CONNECTION_CLOSE in fewer than 1200 bytes" : " in fewer than 1200 bytes")};
  if (from_client) size.demand = {.kind = Demand::drop, .rule = &kInvalidInitialDropped};
  return {fixed_bit, content, size};
}

}  // namespace

std::vector<Judged> judge_sent(const Packet& packet, const Known& known) {
  std::vector<Judged> flaws;
  for (const Judged& one : judge_header(packet, known)) {
    if (!one.verdict) flaws.push_back(one);
  }
  for (wire::Reader rest(packet.payload); !rest.empty();) {
    if (Judged one = judge_next_frame(rest, packet, known); !one.verdict)
      flaws.push_back(std::move(one));
  }
  return flaws;
}

Demand owed_for(const Packet& packet, const Known& known) {
  for (const Judged& one : judge_header(packet, known)) {
    if (!one.verdict) return one.demand;
  }
  // Loss bits are legal only if they were negotiated, which may not be known.
  if (packet.reserved_bits != 0) return {Demand::either};
  return owed_for_frames(packet, known);
}

Verdict judge_datagram_start(Role sender, bool starts_with_packet) {
  return kWellFormed
      .expect(starts_with_packet, "the ", sender, " sent a datagram that starts with no packet")
      .in_case(sender, "-datagram");
}

// RFC 9000 section 7.2.
Verdict judge_first_id(Bytes dcid) {
  return kFirstIdSize
      .expect(dcid.size() >= 8, "the client made up a Destination ID of ", dcid.size(), " bytes")
      .in_case("short-id");
}

// The same section has a client discard any packet with another ID, and a server only Initials.
Judged judge_source_id(Role sender, Bytes first, Bytes now) {
  Judged judged{kSourceIdKept
                    .expect(same_bytes(first, now), "the ", sender,
                            " changed its Source Connection ID during the handshake")
                    .in_case(sender, "-source-id")};
  if (sender == Role::server) judged.demand = {.kind = Demand::drop, .rule = &kSourceIdChecked};
  return judged;
}

// RFC 9368 section 2.3 and RFC 9369 section 4.1.
Judged judge_version(const Packet& packet, std::optional<Version> negotiated,
                     std::span<const Version> offered) {
  const auto expect = [&](bool holds, const auto&... why) {
    return rules::rule_for_versions(packet.sender)
        .expect(holds, "the ", packet.sender, " sent ", a_packet(packet.type), " in ",
                packet.version, why...)
        .in_case(packet.sender, "-", packet.type, "-version");
  };
  if (negotiated.value_or(packet.version) != packet.version) {
    return {expect(false, " on a connection in ", negotiated),
            {.kind = Demand::drop, .rule = &kOtherVersionDropped}};
  }
  return {expect(offered.empty() || std::ranges::count(offered, packet.version) > 0,
                 ", which the client did not offer")};
}

// RFC 9001 section 6.4.
Judged judge_key_order(Role sender, std::uint64_t older, std::uint64_t newer) {
  return {kKeysInOrder
              .expect(older <= newer, "the ", sender,
                      " protected a higher packet number with older keys")
              .in_case(sender, "-old-keys"),
          {Demand::refuse, {}, ErrorCode::key_update_error, &kOldKeysRefused}};
}

// RFC 9001 section 6.1.
Verdict judge_key_update(Role sender, bool after_peer_update, bool has_waited) {
  if (after_peer_update) {
    return kFollowerWaits
        .expect(has_waited, "the ", sender,
                " started a key update with no packet of its current keys acknowledged")
        .in_case(sender, " updates after peer");
  }
  return kUpdateWaits
      .expect(has_waited, "the ", sender,
              " started a second key update with its first unacknowledged")
      .in_case(sender, " updates twice");
}

}  // namespace quicvet::judges
