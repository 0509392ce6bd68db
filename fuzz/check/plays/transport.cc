// The cases of the transport target: what a connection keeps to, in each version and across a
// switch.
#include "fuzz/check/plays/play.h"

namespace quicvet::check {
namespace {

PacketType level_of(const Given& given) { return kLevels.at(given.variation % kLevels.size()); }

void send_other_version(Session& session, const Given& given) {
  const PacketType level = level_of(given);
  // Before the ServerHello, another version is how a client learns of a switch.
  if (!given.is_server() && level == PacketType::initial) return;
  play(session, {Reach{level}});
  Peer& peer = session.peer();
  const VersionSpec* const in_use = peer.attempt.in_use;
  const VersionSpec& other = in_use == given.route.chosen
                                 ? session.survey.stack.other_version(*in_use, 0)
                                 : *given.route.chosen;
  for (const PacketType type : {PacketType::initial, PacketType::handshake}) {
    // A server that took it would have no more use for its Initial keys.
    if (type > level) continue;
    PlaintextPacket packet = peer.packet(type, frames::Ping{});
    packet.spec = &other;
    session.send_odd(seal_to_size(packet), text(a_packet(type), " in ", other.number));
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

// Sends one byte on a one-way stream, so far out that a limit cannot have been raised to it unseen.
void exceed_limit(Session& session, bool is_of_streams) {
  constexpr std::uint64_t kMaxData = 0x04;
  constexpr std::uint64_t kMaxOneWayStreams = 0x09;
  constexpr ErrorCode kFlowControlError{0x03};
  constexpr ErrorCode kStreamLimitError{0x04};
  // Some stacks have only 32 bits for a stream's ID.
  const std::uint64_t far_out = std::uint64_t{1} << (is_of_streams ? 28 : 48);
  const auto is_near = [&](std::uint64_t limit) { return limit >= far_out / 256; };

  play(session, {Reach{PacketType::one_rtt}});
  const Buffer list = parameters_of(session.exchange(), session.subject);
  const auto sent = wire::parse_transport_parameters(list, session.subject);
  if (list.empty() || !sent) return;
  const auto limit = [&](std::uint64_t id) {
    return wire::Reader(sent->find(id).value_or(Bytes())).varint().value_or(wire::Varint()).value;
  };
  if (is_near(limit(is_of_streams ? kMaxOneWayStreams : kMaxData)) ||
      (!is_of_streams && limit(kMaxOneWayStreams) == 0) ||
      has_sent_frame(session.exchange(), session.subject,
                     is_of_streams ? FrameType::max_streams : FrameType::max_data,
                     [&](const FrameField& raised) { return is_near(raised.number); })) {
    return;
  }
  const std::uint64_t first = session.subject == Role::server ? 2 : 3;
  const frames::Stream beyond{.stream = first + (is_of_streams ? 4 * far_out : 0),
                              .offset = is_of_streams ? 0 : far_out};
  play(session,
       {Send{PacketType::one_rtt,
             is_of_streams ? "a stream beyond its limit" : "data beyond its limit", beyond},
        Closes{kLimitsEnforced, is_of_streams ? kStreamLimitError : kFlowControlError}});
}

// A PATH_RESPONSE that is lost is not repeated, so each challenge has new data (RFC 9000 section
// 13.3).
void challenge_path(Session& session, const Given& /*given*/) {
  play(session, {Reach{PacketType::one_rtt}});
  if (session.is_control) return await_verdict(session, PacketType::one_rtt);
  std::set<Buffer> sent;
  const auto send = [&] {
    Buffer payload = frames::PathChallenge{*sent.insert(session.fresh_bytes(8)).first};
    payload.resize(wire::kMinInitialDatagramSize);  // RFC 9000 section 8.2.1.
    session.send(session.peer().packet(PacketType::one_rtt, payload));
  };
  const auto has_answered = [&] {
    return has_sent_frame(
        session.exchange(), session.subject, FrameType::path_response,
        [&](const FrameField& data) { return sent.contains(to_buffer(data.encoding)); });
  };
  send();
  const bool is_answered = session.until(has_answered, send);
  if (!is_answered && session.state().kind == EndState::gave_up) session.give_up("stay connected");
  session.trial.expect(kPathChallengeAnswered, is_answered, "the ", session.subject,
                       " sent no PATH_RESPONSE with the data of a PATH_CHALLENGE");
}

}  // namespace

const Rows& transport_rows() {
  // clang-format off
  static const Rows kRows{
    // In these two, the variation is the level that is reached first: Initial, Handshake, 1-RTT.
    {.name = "late-other-version", .variations = {0, 1, 2}, .play = send_other_version},

    // A client may move once the handshake is confirmed, and only RFC 9368 has a server check
    // the address before that.
    {.name = "other-address", .needs_program = true, .variations = {0, 1, 2},
     .steps = [](const Given& given) -> Steps {
       const PacketType level = level_of(given);
       if (given.is_server() && (!given.route.has(Route::switches) || level == PacketType::one_rtt)) return {};
       return {Reach{level},
               Send{level, a_packet(level) + " from another port", frames::Ping{}, {.is_from_other_port = true}},
               Drops{given.is_server() ? kSwitchAddressChecked : kOtherAddressDropped}}; }},

    {.name = "too-many-streams",
     .play = [](Session& session, const Given&) { exceed_limit(session, true); }},

    {.name = "too-much-data",
     .play = [](Session& session, const Given&) { exceed_limit(session, false); }},

    {.name = "path-challenge", .play = challenge_path},
  };
  // clang-format on
  return kRows;
}

}  // namespace quicvet::check
