// Second connections to a server, with the ticket or a token of the first.
#include "fuzz/check/judges/reactions.h"
#include "fuzz/check/judges/resumption.h"
#include "fuzz/check/subjects/running/play.h"
#include "lib/wire/tls.h"

namespace quicvet::check {
namespace {

// RFC 9369 section 5 binds only who speaks the two versions that it makes compatible.
bool are_kept_apart(const VersionSpec& one, Version other) {
  return holds(one.compatible_with, other);
}

// A new client brings `token` to a server that demands an address check. Its silence counts only
// once the token has been seen to work in its own version.
bool admits(Session& session, const VersionSpec& spec, const Token& token, const Buffer& own_id) {
  session.open(session.survey.fit({.chosen = &spec}),
               {.start = {.own_id = token.is_of_retry ? own_id : Buffer(),
                          .first_id = token.retry_id,
                          .token = token.value}});
  Peer& peer = session.peer();
  peer.follows_retry = false;
  peer.feeds_tls = false;
  session.trial.say("quicvet brings the token in ", spec.number);
  const auto is_admitted = [&] { return was_admitted(peer.exchange).value_or(false); };
  session.pause(
      0.5, [&] { return is_admitted() || !peer.first_retry.empty(); },
      [&] { session.flush(true); });
  return is_admitted();
}

void bring_elsewhere(Session& session, const Token& token, std::uint8_t choice) {
  const VersionSpec& other = session.survey.pairing().server.other_version(*token.issued, choice);
  const Buffer own_id = session.peer().attempt.own_id;
  if (!holds(session.survey.usable, other.number) || !are_kept_apart(other, token.issued->number))
    return;
  const bool is_admitted = admits(session, other, token, own_id);
  if (is_admitted || admits(session, *token.issued, token, own_id)) {
    judge_token(session.trial, token, other.number, is_admitted);
  }
}

}  // namespace

std::function<void(TlsSetup&)> fetch_ticket(Session& session, const Route& route) {
  session.open(route);
  session.reach(PacketType::one_rtt);
  const Tls& tls = *session.peer().tls;
  // A second hello must withdraw the early data (RFC 8446 section 4.1.2), which is not seen to
  // here.
  const Buffer answers = session.exchange().crypto_stream(Role::server, PacketType::initial);
  wire::Reader messages(answers);
  if (wire::next_message(messages) && !messages.empty()) {
    throw Inconclusive{"quicvet does not resume through a HelloRetryRequest"};
  }
  if (!session.pause(0.5, [&] { return !tls.ticket.empty(); })) {
    throw Inconclusive{"the server issued no ticket"};
  }
  return [ticket = tls.ticket, suite = tls.suite](TlsSetup& setup) {
    setup.ticket = ticket;
    setup.suite = suite;
  };
}

void play(Session& session, const Route& route, const Resumption& second) {
  const auto resume = fetch_ticket(session, route);
  const Version issued = session.state().version;
  const Route way = session.survey.fit(second.route);
  if (way.chosen->number != issued && !are_kept_apart(*way.chosen, issued)) return;
  session.trial.set_context(text(way.describe(), ", resuming a connection in ", issued));
  session.open(way, session.is_control ? Opening() : Opening{.adjust_tls = resume});
  Peer& peer = session.peer();
  if (peer.can_send(PacketType::zero_rtt)) {
    // The same packet before the server's answer and after it: it need not keep one for later.
    PlaintextPacket early = peer.packet(PacketType::zero_rtt, ping_frame());
    session.flush();
    session.send(early);
    session.reach(PacketType::handshake);
    for (int copy = 0; copy < 2; ++copy) {
      session.send(early, "that PING again");
      session.answers_ping(PacketType::handshake);
    }
  }
  if (!expect_finish(session, kHandshakeCompletes) || !session.state().is_open()) return;
  judge_resumption(session.trial, peer.exchange, {.original = way.original, .misuse_ticket = true},
                   issued, peer.attempt.retry_id.has_value());
}

void play(Session& session, const Route& route, const TokenReuse& reuse) {
  if (!route.has(Route::retry)) return;
  session.open(route);
  session.reach(PacketType::one_rtt);
  const Exchange& first = session.exchange();
  const auto with_token = [&] {
    return first.last_where([](const SentPacket& one) { return !one.frames.new_token.empty(); });
  };
  if (session.is_control || !session.peer().attempt.retry_id) return;
  if (session.pause(0.25, [&] { return with_token() != nullptr; })) {
    bring_elsewhere(session, {with_token()->spec, with_token()->frames.new_token},
                    reuse.other_version);
  }
  session.open(session.survey.fit({.chosen = route.chosen}));
  Peer& peer = session.peer();
  peer.follows_retry = false;
  if (!session.until([&] { return !peer.first_retry.empty(); })) session.give_up("send a Retry");
  const wire::Packet retry = wire::parse_packet(peer.first_retry).value();
  bring_elsewhere(session,
                  {route.chosen, to_buffer(retry.token), to_buffer(retry.scid.bytes), true},
                  reuse.other_version);
}

}  // namespace quicvet::check
