// The cases of the transport target: what a connection keeps to, in each version and across a
// switch.
#include "fuzz/check/plays/play.h"

namespace quicvet::check {
namespace {

// Before the ServerHello, another version is how a client learns of a switch.
void send_other_version(Session& session, const Route& route, PacketType level) {
  if (session.subject == Role::client && level == PacketType::initial) return;
  session.open(route);
  session.reach(level);
  Peer& peer = session.peer();
  const VersionSpec* const in_use = peer.attempt.in_use;
  const VersionSpec& other =
      in_use == route.chosen ? session.survey.stack.other_version(*in_use, 0) : *route.chosen;
  for (int copy = 0; copy < 2 && !session.is_control; ++copy) {
    for (const PacketType type : {PacketType::initial, PacketType::handshake}) {
      // A server that took it would have no more use for its Initial keys.
      if (type > level) continue;
      PlaintextPacket packet = peer.packet(type, ping_frame());
      packet.spec = &other;
      session.send(seal_to_size(packet), text(a_packet(type), " in ", other.number));
    }
  }
  bool goes_on = session.finish() && session.answers_ping(PacketType::one_rtt);
  // By now the version shows only in the next keys. Those of v2 have a rule of their own.
  if (goes_on && level == PacketType::one_rtt && in_use->number == kVersion1 &&
      peer.generation == 0) {
    ++peer.generation;
    goes_on = session.answers_ping(PacketType::one_rtt);
  }
  const SentPacket* const strayed = peer.exchange.last_where([&](const SentPacket& one) {
    return one.sender == session.subject && one.type == PacketType::handshake && one.spec != in_use;
  });
  session.trial.expect(kVersionKept, goes_on && !strayed, "after long headers in ", other.number,
                       " the ", session.subject, " ",
                       strayed ? text("sent a Handshake packet in ", strayed->spec->number)
                               : to_text(session.state()));
}

// A client may move once the handshake is confirmed, and RFC 9000 has no server check before that.
void send_from_other_port(Session& session, const Route& route, PacketType level) {
  const bool is_server = session.subject == Role::server;
  if (is_server && (!route.has(Route::switches) || level == PacketType::one_rtt)) return;
  session.open(route);
  session.reach(level);
  const std::string what = a_packet(level) + " from another port";
  const PlaintextPacket odd = session.provoke(level, what, seal_to_size, true);
  judge_dropped(session.trial, session.exchange(),
                is_server ? kSwitchAddressChecked : kOtherAddressDropped, odd, what);
}

// One byte on a one-way stream, so far out that a limit cannot have been raised to it unseen.
void exceed_limit(Session& session, const Route& route, bool is_of_streams) {
  constexpr std::uint64_t kMaxData = 0x04;
  constexpr std::uint64_t kMaxOneWayStreams = 0x09;
  constexpr ErrorCode kFlowControlError{0x03};
  constexpr ErrorCode kStreamLimitError{0x04};
  // Some stacks have only 32 bits for a stream's ID.
  const std::uint64_t far_out = std::uint64_t{1} << (is_of_streams ? 28 : 48);
  const auto is_near = [&](std::uint64_t limit) { return limit >= far_out / 256; };
  session.open(route);
  session.reach(PacketType::one_rtt);
  const Buffer list = parameters_of(session.exchange(), session.subject);
  const auto sent = wire::parse_transport_parameters(list, session.subject);
  if (list.empty() || !sent) return;
  const auto limit = [&](std::uint64_t id) {
    return wire::Reader(sent->find(id).value_or(Bytes())).varint().value_or(wire::Varint()).value;
  };
  if (is_near(limit(is_of_streams ? kMaxOneWayStreams : kMaxData)) ||
      (!is_of_streams && limit(kMaxOneWayStreams) == 0) ||
      has_sent_frame(session.exchange(), session.subject,
                     is_of_streams ? "MAX_STREAMS" : "MAX_DATA",
                     [&](const FrameField& raised) { return is_near(raised.number); })) {
    return;
  }
  const std::uint64_t stream =
      (is_of_streams ? 4 * far_out : 0) + (session.subject == Role::server ? 2 : 3);
  expect_close(session, PacketType::one_rtt,
               integers({{0x0e}, {stream}, {is_of_streams ? 0 : far_out}, {1}, {0x21}}),
               kLimitsEnforced,
               is_of_streams ? "a stream beyond its limit" : "data beyond its limit",
               is_of_streams ? kStreamLimitError : kFlowControlError);
}

void challenge_path(Session& session, const Route& route) {
  session.open(route);
  session.reach(PacketType::one_rtt);
  if (session.is_control) return await_verdict(session, PacketType::one_rtt);
  std::set<Buffer> sent;
  const auto send = [&] {
    constexpr std::size_t kDataSize = 8;
    const Buffer frame = joined({0x1a}, *sent.insert(random_bytes(kDataSize)).first);
    // RFC 9000 section 8.2.1.
    session.send(session.peer().packet(
        PacketType::one_rtt, joined(frame, Buffer(wire::kMinInitialDatagramSize - frame.size()))));
  };
  send();
  const bool is_answered = session.until(
      [&] {
        return has_sent_frame(
            session.exchange(), session.subject, "PATH_RESPONSE",
            [&](const FrameField& data) { return sent.contains(to_buffer(data.encoding)); });
      },
      send);
  if (!is_answered && session.state().kind == EndState::gave_up) session.give_up("stay connected");
  session.trial.expect(kPathChallengeAnswered, is_answered, "the ", session.subject,
                       " sent no PATH_RESPONSE with the data of a PATH_CHALLENGE");
}

}  // namespace

void play(Session& session, const TransportCase& one) {
  const PacketType level = kLevels.at(one.variation % kLevels.size());
  switch (one.kind) {
    using enum TransportKind;
    case late_other_version: return send_other_version(session, one.route, level);
    case other_address: return send_from_other_port(session, one.route, level);
    case too_many_streams: return exceed_limit(session, one.route, true);
    case too_much_data: return exceed_limit(session, one.route, false);
    case path_challenge: return challenge_path(session, one.route);
  }
}

}  // namespace quicvet::check
