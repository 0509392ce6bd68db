// Second connections, with the ticket or a token of the first.
#include "fuzz/check/judges/resumption.h"

#include "fuzz/check/plays/play.h"
#include "props/rules/tls_numbers.h"

namespace quicvet::check {
namespace {

// RFC 9369 section 5 binds only an end that speaks the two versions which it makes compatible.
bool are_kept_apart(const VersionSpec& one, Version other) {
  return holds(one.compatible_with, other);
}

// A new client brings `token` to a server that demands an address check. The server's silence
// counts only once the token has been seen to work in its own version.
bool admits(Session& session, const VersionSpec& spec, const Token& token, const Buffer& own_id) {
  session.open(session.survey.fit({.chosen = &spec, .flags = Route::retry}),
               {.start = {.own_id = token.is_of_retry ? own_id : Buffer(),
                          .first_id = token.retry_id,
                          .token = token.value}});
  Peer& peer = session.peer();
  peer.follows_retry = false;
  peer.feeds_tls = false;
  session.trial.say("quicvet brings the token in ", spec.number);
  const auto is_admitted = [&] {
    return peer.exchange.last_crypto(Role::server, PacketType::initial) != nullptr;
  };
  session.pause(
      0.5, [&] { return is_admitted() || !peer.first_retry.empty(); },
      [&] { session.flush(true); });
  if (const SentPacket* const hello = peer.exchange.first_crypto(Role::client, PacketType::initial))
    session.trial.blame(hello->bytes);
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

// Sends a PING before the server's answer and after it, since it need keep none for later.
void send_early_ping(Session& session) {
  Peer& peer = session.peer();
  if (!peer.can_send(PacketType::zero_rtt)) return;
  const PlaintextPacket first = peer.packet(PacketType::zero_rtt, frames::Ping{});
  session.flush();
  session.send(first);
  session.reach(PacketType::handshake);
  // From now on a 0-RTT packet goes to the server's own ID (RFC 9000 section 7.2).
  const PlaintextPacket second = peer.packet(PacketType::zero_rtt, frames::Ping{});
  for (int copy = 0; copy < 2; ++copy) {
    session.send(second);
    session.answers_ping(PacketType::handshake);
  }
}

// Completes the handshake of a resumption, and returns whether the server accepted early data.
bool finish_with_early_data(Session& session) {
  send_early_ping(session);
  session.reach(PacketType::one_rtt);
  judge_rejected_early_data(session.of_sent, session.exchange());
  return has_extension(session.exchange(), Role::server, PacketType::handshake, tls::kEarlyData);
}

// Has a client that holds a ticket of version `issued` connect again, up to the server's answer.
void await_resuming_client(Session& session, const Route& route, Opening opening, Version issued) {
  session.begin(route, std::move(opening));
  const Peer& peer = session.peer();
  const VersionSpec* const first = peer.attempt.original;
  if (first && are_kept_apart(*first, issued))
    judge_resuming_client(session.of_sent, peer.exchange);
  if (End* const endpoint = session.endpoint()) endpoint->send_data();
  session.take_detours();
  session.answer();
}

// Only an adapter's client can be made to send early data, also after it has learned of a switch.
void resume_with_client(Session& session, const Route& route, const Ticket& ticket) {
  await_resuming_client(session, route, {.ticket = ticket}, ticket.version);
  session.peer().held_from = PacketType::handshake;
  session.pause(0.1);
  session.endpoint()->send_data();
  expect_finish(session, kHandshakeCompletes);
}

void resume_with_server(Session& session, const Route& route, const Ticket& ticket) {
  session.open(route, {.ticket = ticket});
  const Peer& peer = session.peer();
  send_early_ping(session);
  if (!expect_finish(session, kHandshakeCompletes) || !session.state().is_open()) return;
  judge_resuming_server(session.trial, peer.exchange, ticket.version,
                        peer.attempt.retry_id.has_value());
  judge_rejected_early_data(session.of_sent, peer.exchange);
}

void reject_clients_early_data(Session& session, const Route& route) {
  constexpr std::uint64_t kMaxBidirectionalStreams = 0x08;
  if (!session.survey.keeps_tickets()) return;
  const Ticket ticket = session.earn_ticket(route);
  await_resuming_client(session, route,
                        {.edit = ParameterEdit{.parameter = {kMaxBidirectionalStreams, {0}}},
                         .adjust_tls = [](TlsSetup& tls) { tls.accepts_early_data = false; },
                         .ticket = ticket},
                        ticket.version);
  if (!extension_of(session.peer().hello(), tls::kEarlyData)) return;
  try {
    if (session.finish()) session.goes_on(PacketType::one_rtt);
  } catch (const Inconclusive&) {
    // Its application may leave a server that takes no request.
    if (!session.state().has_completed()) throw;
  }
  if (session.state().has_completed()) judge_rejected_streams(session.of_sent, session.exchange());
}

// TLS can read only one answer to a hello, so it reads the second. Returns whether that settles it.
bool replay_hello(Session& session, const Route& route) {
  const Ticket unused = session.earn_ticket(route);
  session.open(route, {.ticket = session.earn_ticket(route)});
  Peer& first = session.peer();
  first.feeds_tls = false;
  if (!session.until(
          [&] { return has_whole_hello(first.exchange, Role::server, PacketType::initial); })) {
    session.give_up("answer the hello");
  }
  if (!has_extension(first.exchange, Role::server, PacketType::initial, tls::kPreSharedKey))
    return true;
  session.send(first.packet(PacketType::initial, frames::ConnectionClose{}));
  session.trial.say("quicvet sends the same ClientHello to another connection ID");
  session.open(route, {.start = {.own_id = first.attempt.own_id}, .hello_of = &first});
  const bool is_accepted = finish_with_early_data(session);
  if (!is_accepted) {
    // The rule has held only if the server takes early data with a ticket that is as old.
    session.open(route, {.ticket = unused});
    if (!finish_with_early_data(session)) return false;
  }
  judge_replayed_early_data(session.trial, is_accepted);
  return true;
}

}  // namespace

void play(Session& session, const Resumption& second) {
  if (!session.survey.keeps_tickets()) return;
  const Ticket ticket = session.earn_ticket(session.route);
  Route route = session.survey.fit(second.route);
  if (session.survey.adapters) route.suite = session.route.suite;
  // With a ticket of another version, the case tests the server if the ticket is misused, and else
  // the client.
  const bool is_server = session.subject == Role::server;
  if (route.chosen->number != ticket.version &&
      (!are_kept_apart(*route.chosen, ticket.version) || second.misuses_ticket != is_server)) {
    return;
  }
  session.trial.set_context(text(route.describe(), ", resuming a connection in ", ticket.version));
  (is_server ? resume_with_server : resume_with_client)(session, route, ticket);
}

void send_early_crypto(Session& session, const Given& given) {
  session.open(given.route, {.ticket = session.earn_ticket(given.route)});
  Peer& peer = session.peer();
  session.reach(PacketType::handshake);
  if (!peer.can_send(PacketType::zero_rtt)) return;
  const Buffer message = tls_message(wire::MessageType::end_of_early_data, {});
  const PlaintextPacket odd = peer.packet(PacketType::zero_rtt, frames::Crypto{0, message});
  session.send_odd(seal(odd), "a 0-RTT packet with CRYPTO data");
  session.answers_ping(PacketType::handshake);
  await_verdict(session, PacketType::one_rtt);
  if (!has_extension(peer.exchange, Role::server, PacketType::handshake, tls::kEarlyData)) return;
  if (session.state().is_open() && !session.is_acknowledged(odd)) return;
  judge_refusal(session.trial, peer.exchange, Role::server, kInvalidTlsCloses,
                "CRYPTO data in a 0-RTT packet", ErrorCode::protocol_violation);
}

// A server that checks a ticket's age (RFC 8446 section 8.3) resumes, and so could read the packet.
void reject_early_data(Session& session, const Given& given) {
  constexpr std::uint32_t kTwoMinutes = 120'000;
  if (!given.is_server()) return reject_clients_early_data(session, given.route);
  // The age is in the hello of an adapter's own client, which its binder keeps from being changed.
  if (given.survey.adapters) return;
  const auto misdate = [](TlsSetup& tls) { tls.ticket_age_error = kTwoMinutes; };
  session.open(given.route, {.ticket = session.earn_ticket(given.route, misdate)});
  finish_with_early_data(session);
}

// A server may refuse early data with every ticket from before it began to record hellos (RFC 8446
// section 8.2), and GnuTLS begins anew after a pause. The tickets of a second round are younger.
void replay_early_data(Session& session, const Given& given) {
  if (!replay_hello(session, given.route)) replay_hello(session, given.route);
}

void play(Session& session, const TokenReuse& reuse) {
  const Route route = session.route;
  const Route retried = session.survey.fit({.chosen = route.chosen, .flags = Route::retry});
  if (!retried.has(Route::retry)) return;
  play(session, {Reach{PacketType::one_rtt}});
  const Exchange& first = session.exchange();
  const auto with_token = [&] {
    return first.last_where([](const SentPacket& one) { return !one.frames.new_token.empty(); });
  };
  if (route.has(Route::retry) && !session.peer().attempt.retry_id) return;
  if (session.pause(0.25, [&] { return with_token() != nullptr; })) {
    bring_elsewhere(session, {with_token()->spec, with_token()->frames.new_token},
                    reuse.other_version);
  }
  if (!route.has(Route::retry)) return;

  session.open(retried);
  Peer& peer = session.peer();
  peer.follows_retry = false;
  if (!session.until([&] { return !peer.first_retry.empty(); })) session.give_up("send a Retry");
  const wire::Packet retry = wire::parse_packet(peer.first_retry).value();
  bring_elsewhere(session,
                  {route.chosen, to_buffer(retry.token), to_buffer(retry.scid.bytes), true},
                  reuse.other_version);
}

}  // namespace quicvet::check
