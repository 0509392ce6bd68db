// The cases of the tls target: where a level's data ends, lost data, ALPN, and who the server is.
#include "fuzz/check/plays/play.h"

namespace quicvet::check {
namespace {

bool is_finished(const Buffer& message) {
  return wire::MessageType{message[0]} == wire::MessageType::finished;
}

// The data travels in the frame that ends the message, so it is there before the keys change. TLS
// may be the first to refuse it (RFC 8446 section 5.1), so any code will do.
void send_data_behind(Session& session, const Given& given, bool is_behind_finished) {
  // Draft-29 demands nothing until TLS is given data of the next level, which may never come.
  if (is_behind_finished && given.route.chosen->number == kDraft29) return;
  Buffer more = stray_finished();
  const std::size_t missing = given.variation % more.size();
  more.resize(more.size() - missing);
  const auto append = [more, is_behind_finished](Buffer& message) {
    const bool is_hello = wire::MessageType{message[0]} <= wire::MessageType::server_hello;
    if (is_behind_finished ? is_finished(message) : is_hello) message = joined(message, more);
  };
  session.open(given.route, {.adjust_tls = [&](TlsSetup& tls) { tls.edit = append; }});
  // An end that takes it for the start of the next message gets all of that level, and waits.
  Peer& peer = session.peer();
  const auto is_confirmed = [&] { return peer.is_confirmed(); };
  const bool is_stuck = !session.pause(0.5, is_confirmed, [&] { session.flush(true); }) &&
                        peer.can_send(PacketType::handshake);
  if (is_stuck && session.is_control) session.give_up("complete a handshake in time");
  await_verdict(session, is_stuck ? PacketType::handshake : PacketType::one_rtt);
  const PacketType level = is_behind_finished ? PacketType::handshake : PacketType::initial;
  if (const SentPacket* const odd = peer.exchange.last_crypto(peer.role, level))
    session.trial.blame(odd->bytes);
  judge_refusal(session.trial, peer.exchange, session.subject, kUnreadCryptoCloses,
                text(missing > 0 ? "part of " : "", "a message behind the ",
                     is_behind_finished ? "Finished" : "hello"),
                std::nullopt);
}

void lose_hello(Session& session, const Given& given) {
  // Once part of its hello is acknowledged, a client takes no VN packet and no Retry.
  const bool has_detour = given.route.has(Route::negotiates) || given.route.has(Route::retry);
  if (given.is_server() || !has_detour)
    judge_handshake(session, {.loses_crypto_of = PacketType::initial}, kLostCryptoRepeated);
}

void select_foreign_protocol(Session& session, const Given& given) {
  const std::string foreign = foreign_http3(given.route.chosen->number);
  session.begin(given.route, {.adjust_tls = [&](TlsSetup& tls) { tls.protocols = {foreign}; }});
  session.take_detours();
  if (std::ranges::count(protocols_in(session.peer().hello()), foreign) == 0) return;
  session.answer();
  await_verdict(session, PacketType::one_rtt);
  judge_refusal(session.trial, session.exchange(), session.subject, kProtocolSuitsVersion,
                "the protocol " + foreign, ErrorCode::no_application_protocol);
}

void offer_foreign_protocol(Session& session, const Given& given) {
  const Version version = given.route.chosen->number;
  std::vector<std::string> offer{foreign_http3(version)};
  if (given.is_odd()) offer.push_back(http3_of(version));
  if (!session.survey.protocol.starts_with("h3")) return;
  session.open(given.route, {.adjust_tls = [&](TlsSetup& tls) { tls.protocols = offer; }});
  const Exchange& exchange = session.exchange();
  session.until([&] { return has_whole_hello(exchange, Role::server, PacketType::handshake); });
  const auto selected = protocols_in(exchange.crypto_stream(Role::server, PacketType::handshake));
  if (!selected.empty()) {
    session.trial.expect(kProtocolSuitsVersion, selected[0] != offer[0], "the server selected ",
                         offer[0]);
  } else if (offer.size() == 1) {
    await_verdict(session, PacketType::one_rtt);
    judge_refusal(session.trial, exchange, Role::server, kProtocolSuitsVersion,
                  "the offer of only " + offer[0], ErrorCode::no_application_protocol);
  }
}

// A client that has sent its own Finished has taken the server's. Its keys may then be others than
// quicvet's, so the connection stays at the Handshake level.
void send_false_proof(Session& session, std::string_view what, const TlsAdjustment& adjust) {
  session.open(session.route, {.adjust_tls = adjust});
  Peer& peer = session.peer();
  if (!session.until([&] { return peer.can_send(PacketType::handshake); }))
    session.give_up("send a second hello");
  peer.feeds_tls = false;
  session.until([&] { return peer.exchange.last_crypto(Role::client, PacketType::handshake); });
  await_verdict(session, PacketType::handshake);
  judge_refusal(session.trial, peer.exchange, Role::client, kServerAuthenticated, what,
                std::nullopt);
}

}  // namespace

const Rows& tls_rows() {
  // clang-format off
  static const Rows kRows{
    // The data is a message of 36 bytes, of which the variation cuts that many from the end.
    {.name = "data-behind-hello", .variations = {0, 35},
     .play = [](Session& session, const Given& given) { send_data_behind(session, given, false); }},

    {.name = "data-behind-finished", .variations = {0, 35},
     .play = [](Session& session, const Given& given) { send_data_behind(session, given, true); }},

    {.name = "lost-hello", .play = lose_hello},

    {.name = "lost-handshake-data",
     .play = [](Session& session, const Given&) {
       judge_handshake(session, {.loses_crypto_of = PacketType::handshake}, kLostCryptoRepeated); }},

    // With an odd variation, a server is offered the right protocol behind the foreign one.
    {.name = "foreign-alpn", .needs_program = true, .variations = {0, 1},
     .play = [](Session& session, const Given& given) {
       (given.is_server() ? offer_foreign_protocol : select_foreign_protocol)(session, given); }},

    {.name = "unknown-certificate", .only = Role::client, .needs_program = true,
     .steps = [](const Given& given) -> Steps {
       if (!given.survey.is_given_certificate) return {};
       return {Open{"a certificate other than {cert}, which it may be set not to check,", {.adjust_tls = [](TlsSetup& tls) {
                 tls.identity = Identity::unknown; }}},
               Closes{kCertificateChecked}}; }},

    // Switching off the check of certificates can switch this one off too.
    {.name = "wrong-signature", .only = Role::client, .needs_program = true,
     .play = [](Session& session, const Given& given) {
       if (!given.survey.checks_certificate) return;
       send_false_proof(session, "a CertificateVerify made with another key", [](TlsSetup& tls) {
         tls.identity = Identity::stolen; }); }},

    {.name = "wrong-finished", .only = Role::client,
     .play = [](Session& session, const Given&) {
       send_false_proof(session, "a Finished with one bit changed", [](TlsSetup& tls) {
         tls.edit = [](Buffer& message) { if (is_finished(message)) message.back() ^= 1; }; }); }},

    {.name = "rejected-early-data", .play = reject_early_data},

    {.name = "replayed-early-data", .only = Role::server, .needs_program = true, .play = replay_early_data},

    // RFC 9001 section 8.2: to a server of this version alone it is an unknown extension. With an
    // odd variation it stands last.
    {.name = "unread-parameters-extension", .only = Role::server, .variations = {0, 1},
     .steps = [](const Given& given) -> Steps {
       if (knows_other_extension(given)) return {};
       return {Open{"junk in the transport parameters extension of other versions", {.adjust_tls = [is_last = given.is_odd()](TlsSetup& tls) {
                 const TlsExtension other{other_parameters_extension(tls.extensions.back().type), Buffer(3, 0xff)};
                 tls.extensions.insert(is_last ? tls.extensions.end() : tls.extensions.begin(), other); }}},
               Completes{kLegalHelloAccepted}}; }},

    // Only then does TLS let a server send the CertificateRequest that QUIC forbids. Like all that
    // the subject sends, that is judged when the session ends.
    {.name = "post-handshake-auth", .only = Role::server,
     .play = [](Session& session, const Given& given) {
       session.open(given.route, {.adjust_tls = [](TlsSetup& tls) { tls.offers_late_authentication = true; }});
       session.reach(PacketType::one_rtt);
       session.goes_on(PacketType::one_rtt); }},
  };
  // clang-format on
  return kRows;
}

}  // namespace quicvet::check
