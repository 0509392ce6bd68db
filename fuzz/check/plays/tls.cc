// The cases of the tls target: where a level's data ends, lost data, ALPN, and who the server is.
#include "lib/wire/tls.h"
#include "fuzz/check/plays/play.h"

namespace quicvet::check {
namespace {

bool is_finished(const Buffer& message) {
  return wire::MessageType{message[0]} == wire::MessageType::finished;
}

// It travels in the frame that ends the message, so it is there before the keys change. TLS may be
// the first to refuse it (RFC 8446 section 5.1), so any code will do.
void send_data_behind(Session& session, const TlsCase& one, bool is_behind_finished) {
  const Buffer whole = tls_message(wire::MessageType::finished, counting(32, 1));
  const Buffer more = to_buffer(Bytes(whole).first(whole.size() - one.variation % whole.size()));
  // Draft-29 demands nothing until TLS is given data of the next level, which may never come.
  if (is_behind_finished && one.route.chosen->number == kDraft29) return;
  open_adjusted(session, one.route, [&](TlsSetup& tls) {
    tls.edit = [more, is_behind_finished](Buffer& message) {
      const bool is_hello = wire::MessageType{message[0]} <= wire::MessageType::server_hello;
      if (is_behind_finished ? is_finished(message) : is_hello) message = joined(message, more);
    };
  });
  // One that takes it for the start of the next message gets all of that level, and waits for more.
  Peer& peer = session.peer();
  const bool is_stuck =
      !session.pause(
          0.5, [&] { return peer.is_confirmed(); }, [&] { session.flush(true); }) &&
      peer.can_send(PacketType::handshake);
  if (is_stuck && session.is_control) session.give_up("complete a handshake in time");
  await_verdict(session, is_stuck ? PacketType::handshake : PacketType::one_rtt);
  judge_refusal(session.trial, peer.exchange, session.subject, kUnreadCryptoCloses,
                text(more.size() < whole.size() ? "part of " : "", "a message behind the ",
                     is_behind_finished ? "Finished" : "hello"),
                std::nullopt);
}

void lose_crypto(Session& session, const Route& route, PacketType level) {
  // Once part of its hello is acknowledged, a client takes no VN packet and no Retry.
  const bool has_detour = route.has(Route::negotiates) || route.has(Route::retry);
  if (session.subject == Role::client && level == PacketType::initial && has_detour) return;
  judge_handshake(session, route,
                  {.loses_crypto_of = session.is_control ? PacketType::unknown : level},
                  kLostCryptoRepeated);
}

void select_foreign_protocol(Session& session, const Route& route) {
  const std::string foreign = foreign_http3(route.chosen->number);
  bool is_offered = false;
  open_adjusted(session, route, [&](TlsSetup& tls) {
    is_offered = std::ranges::count(protocols_in(session.peer().hello()), foreign) > 0;
    if (is_offered) tls.protocols = {foreign};
  });
  if (!is_offered && !session.is_control) return;
  expect_refusal(session, kProtocolSuitsVersion, "the protocol " + foreign,
                 ErrorCode::no_application_protocol);
}

void offer_foreign_protocol(Session& session, const Route& route, bool offers_own_too) {
  const Version version = route.chosen->number;
  const std::string foreign = foreign_http3(version);
  if (!session.survey.protocol.starts_with("h3")) return;
  open_adjusted(session, route, [&](TlsSetup& tls) {
    tls.protocols = {foreign};
    if (offers_own_too) tls.protocols.push_back(http3_of(version));
  });
  const Exchange& exchange = session.exchange();
  session.until([&] { return has_whole_hello(exchange, Role::server, PacketType::handshake); });
  const auto selected = protocols_in(exchange.crypto_stream(Role::server, PacketType::handshake));
  if (!selected.empty()) {
    session.trial.expect(kProtocolSuitsVersion, selected[0] != foreign, "the server selected ",
                         foreign);
  } else if (!offers_own_too) {
    expect_refusal(session, kProtocolSuitsVersion, "the offer of only " + foreign,
                   ErrorCode::no_application_protocol);
  }
}

// A client that has sent its own Finished has taken the server's. Its keys may then be others than
// quicvet's, so the connection stays at the Handshake level.
void send_false_proof(Session& session, const Route& route, std::string_view what,
                      const TlsAdjustment& adjust) {
  open_adjusted(session, route, adjust);
  Peer& peer = session.peer();
  if (!session.until([&] { return peer.can_send(PacketType::handshake); }))
    session.give_up("send a second hello");
  peer.feeds_tls = false;
  session.until([&] { return peer.exchange.last_crypto(Role::client, PacketType::handshake); });
  await_verdict(session, PacketType::handshake);
  judge_refusal(session.trial, peer.exchange, Role::client, kServerAuthenticated, what,
                std::nullopt);
}

// RFC 9001 section 8.2: to a server of this version it is an unknown extension.
void send_unread_extension(Session& session, const TlsCase& one) {
  if (holds(session.survey.with_other_extension, one.route.chosen->number)) return;
  open_adjusted(session, one.route, [&](TlsSetup& tls) {
    const TlsExtension other{other_parameters_extension(tls.extensions.back().type),
                             Buffer(3, 0xff)};
    tls.extensions.insert(one.variation % 2 ? tls.extensions.end() : tls.extensions.begin(), other);
  });
  expect_finish(session, kLegalHelloAccepted,
                "with junk in the transport parameters extension of other versions");
}

}  // namespace

void play(Session& session, const TlsCase& one) {
  const Route& route = one.route;
  const bool is_client = session.subject == Role::client;
  switch (one.kind) {
    using enum TlsKind;
    case data_behind_hello: return send_data_behind(session, one, false);
    case data_behind_finished: return send_data_behind(session, one, true);
    case lost_hello: return lose_crypto(session, route, PacketType::initial);
    case lost_handshake_data: return lose_crypto(session, route, PacketType::handshake);
    case foreign_protocol:
      if (is_client) return select_foreign_protocol(session, route);
      return offer_foreign_protocol(session, route, one.variation % 2 == 1);
    case unknown_certificate:
      if (!is_client || !session.survey.is_given_certificate) return;
      open_adjusted(session, route, [](TlsSetup& tls) { tls.identity = Identity::unknown; });
      return expect_refusal(session, kCertificateChecked,
                            "a certificate other than {cert}, which it may be set not to check,",
                            std::nullopt);
    case wrong_signature:
      // Switching off the check of certificates can switch this one off too.
      if (!session.survey.checks_certificate) return;
      return send_false_proof(session, route, "a CertificateVerify made with another key",
                              [](TlsSetup& tls) { tls.identity = Identity::stolen; });
    case wrong_finished:
      if (!is_client) return;
      return send_false_proof(session, route, "a Finished with one bit changed", [](TlsSetup& tls) {
        tls.edit = [](Buffer& message) {
          if (is_finished(message)) message.back() ^= 1;
        };
      });
    case rejected_early_data: return reject_early_data(session, route);
    case replayed_early_data: return replay_early_data(session, route);
    case offered_late_authentication:
      // Only then does TLS let a server send the CertificateRequest that QUIC forbids.
      if (is_client) return;
      open_adjusted(session, route, [](TlsSetup& tls) { tls.offers_late_authentication = true; });
      session.reach(PacketType::one_rtt);
      session.goes_on(PacketType::one_rtt);
      return;
    case unread_extension: return is_client ? void() : send_unread_extension(session, one);
  }
}

}  // namespace quicvet::check
