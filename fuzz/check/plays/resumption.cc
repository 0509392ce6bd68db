// Second connections, with the ticket or a token of the first.
#include "fuzz/check/judges/resumption.h"
#include "fuzz/check/plays/play.h"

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

// The same packet before the server's answer and after it: it need not keep one for later.
void send_early_ping(Session& session) {
  Peer& peer = session.peer();
  if (!peer.can_send(PacketType::zero_rtt)) return;
  PlaintextPacket early = peer.packet(PacketType::zero_rtt, ping_frame());
  session.flush();
  session.send(early);
  session.reach(PacketType::handshake);
  if (peer.attempt.retry_id) early.dcid = peer.attempt.other_id;
  for (int copy = 0; copy < 2; ++copy) {
    session.send(early, "that PING again");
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

// Only a client that keeps its state in {dir} brings a ticket to its next run.
void reject_clients_early_data(Session& session, const Route& route) {
  constexpr std::size_t kTicketKeySize = 64;
  constexpr std::uint64_t kMaxBidirectionalStreams = 0x08;
  if (!session.survey.has_folder) return;
  session.open(
      route, {.adjust_tls = [](TlsSetup& tls) { tls.ticket_key = random_bytes(kTicketKeySize); }});
  session.reach(PacketType::one_rtt);
  session.goes_on(PacketType::one_rtt);
  const Version issued = session.state().version;
  session.restart_client();

  session.begin(route, {.edit = ParameterEdit{.parameter = {kMaxBidirectionalStreams, {0}}}});
  const Peer& peer = session.peer();
  const VersionSpec* const first = peer.attempt.original;
  if (first && are_kept_apart(*first, issued)) {
    judge_resumption(session.of_sent, peer.exchange, {.original = first->number}, issued, false);
  }
  session.take_detours();
  if (!extension_of(peer.hello(), tls::kEarlyData)) return;
  session.answer();
  try {
    if (session.finish()) session.goes_on(PacketType::one_rtt);
  } catch (const Inconclusive&) {
    // Its application may leave a server that takes no request.
    if (!session.state().has_completed()) throw;
  }
  if (session.state().has_completed()) judge_rejected_streams(session.of_sent, peer.exchange);
}

}  // namespace

TlsAdjustment fetch_ticket(Session& session, const Route& route, const TlsAdjustment& adjust) {
  session.open(route, {.adjust_tls = adjust});
  session.reach(PacketType::one_rtt);
  const Tls& tls = *session.peer().tls;
  // A second hello must withdraw the early data (RFC 8446 section 4.1.2), which is not seen to
  // here.
  if (has_hello_retry_request(session.exchange())) {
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
  open_adjusted(session, way, resume);
  const Peer& peer = session.peer();
  send_early_ping(session);
  if (!expect_finish(session, kHandshakeCompletes) || !session.state().is_open()) return;
  judge_resumption(session.trial, peer.exchange, {.original = way.original, .misuse_ticket = true},
                   issued, peer.attempt.retry_id.has_value());
  judge_rejected_early_data(session.of_sent, peer.exchange);
}

// A server that checks a ticket's age (RFC 8446 section 8.3) resumes, and so could read the packet.
void reject_early_data(Session& session, const Route& route) {
  constexpr std::uint32_t kTwoMinutes = 120'000;
  if (session.subject == Role::client) return reject_clients_early_data(session, route);
  session.open(route, {.adjust_tls = fetch_ticket(session, route, [](TlsSetup& tls) {
                         tls.ticket_age_error = kTwoMinutes;
                       })});
  finish_with_early_data(session);
}

// TLS can read only one answer to a hello, so it reads the second.
void replay_early_data(Session& session, const Route& route) {
  if (session.subject == Role::client) return;
  const auto resume = [&] { session.open(route, {.adjust_tls = fetch_ticket(session, route)}); };
  resume();
  if (!session.is_control) {
    Peer& first = session.peer();
    first.feeds_tls = false;
    if (!session.until(
            [&] { return has_whole_hello(first.exchange, Role::server, PacketType::initial); })) {
      session.give_up("answer the hello");
    }
    if (!has_extension(first.exchange, Role::server, PacketType::initial, tls::kPreSharedKey))
      return;
    session.send(first.packet(PacketType::initial, close_frame()));
    session.trial.say("quicvet sends the same ClientHello to another connection ID");
    session.open(route, {.start = {.own_id = first.attempt.own_id}, .hello_of = &first});
    if (finish_with_early_data(session)) return judge_replayed_early_data(session.trial, true);
    resume();
  }
  if (finish_with_early_data(session)) judge_replayed_early_data(session.trial, false);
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
