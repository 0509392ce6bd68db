// The cases of the connection target: TLS as QUIC restricts it, and addresses that are not
// validated.
#include "fuzz/check/plays/play.h"
#include "props/rules/tls_numbers.h"

namespace quicvet::check {
namespace {

// Returns a group that the client supports, and for which it has sent no key share.
std::optional<std::uint16_t> group_without_share(Bytes hello) {
  const auto list_of = [&](std::uint16_t type) {
    return wire::Reader(
        wire::Reader(extension_of(hello, type).value_or(Bytes())).prefixed(2).value_or(Bytes()));
  };
  std::set<std::uint16_t> groups;
  for (wire::Reader list = list_of(tls::kSupportedGroups); const auto group = list.u16();) {
    groups.insert(*group);
  }
  for (wire::Reader list = list_of(tls::kKeyShare);
       const auto share = wire::next_extension(list);) {
    groups.erase(share->type);
  }
  for (const std::uint16_t group : kTlsGroups) {
    if (groups.contains(group)) return group;
  }
  return std::nullopt;
}

void call_for_second_hello(Session& session, const Given& given) {
  const auto narrow = [&](TlsSetup& tls) {
    tls.group = given.is_server() ? kFiniteFieldGroup : group_without_share(session.peer().hello());
    if (!tls.group) throw Inconclusive{"the client sent a key share for each of its groups"};
  };
  play(session, {Open{"a key share that calls for another hello", {.adjust_tls = narrow}},
                 Completes{kLegalHelloAccepted}});
}

void agree_on_no_protocol(Session& session, const std::vector<std::string>& offer) {
  if (session.survey.protocol.empty()) return;
  session.open(session.route, {.adjust_tls = [&](TlsSetup& tls) { tls.protocols = offer; }});
  // A client that offers none has another way to agree on one (RFC 9001 section 8.1).
  if (session.subject == Role::client && protocols_in(session.peer().hello()).empty()) return;
  await_verdict(session, PacketType::one_rtt);
  if (!session.peer().tls->protocol.empty()) return;  // The server agrees to any.
  judge_refusal(session.trial, session.exchange(), session.subject, kInvalidTlsCloses,
                "a handshake with no application protocol", ErrorCode::no_application_protocol);
}

void offer_old_tls(Session& session, const Given& given) {
  constexpr PacketType kInitial = PacketType::initial;
  if (!given.is_server()) {
    play(session, {Reach{kInitial},
                   Send{kInitial, "a ServerHello of TLS 1.2", frames::Crypto{0, tls_1_2_hello()}},
                   Closes{kOldTlsRefused}});
    return;
  }
  session.open(given.route, {.adjust_tls = [](TlsSetup& tls) { tls.is_version_1_2 = true; }});
  // The answer need not be one that the rest of a handshake can follow.
  session.peer().feeds_tls = false;
  session.until([&] { return session.exchange().last_crypto(Role::server, kInitial); });
  await_verdict(session, kInitial);
  judge_refusal(session.trial, session.exchange(), Role::server, kOldTlsRefused,
                "a ClientHello of TLS 1.2", std::nullopt);
}

// A server may drop what is wrong without a word. A handshake that it began later shows that it has
// had its turn.
void complete_another(Session& session) {
  session.open(session.route);
  session.reach(PacketType::one_rtt);
}

void bring_damaged_token(Session& session, const Given& given) {
  session.open(given.route, {.damages_token = given.variation});
  Peer& peer = session.peer();
  peer.held_from = PacketType::handshake;
  if (!session.until([&] { return peer.attempt.retry_id.has_value(); }))
    session.give_up("send a Retry");
  const auto has_parameters = [&] {
    return has_whole_hello(peer.exchange, Role::server, PacketType::handshake);
  };
  if (!session.pause(0.25, has_parameters, [&] { session.flush(true); })) complete_another(session);
  judge_damaged_token(session.trial, peer.exchange);
}

void send_small_first_datagram(Session& session, const Given& given) {
  session.open(given.route, {.manner = {.datagram_size = wire::kMinInitialDatagramSize - 1}});
  Peer& small = session.peer();
  small.follows_retry = small.feeds_tls = false;
  session.flush();
  session.flush(true);
  complete_another(session);
  judge_small_first_datagram(
      session.trial,
      !small.first_retry.empty() || small.exchange.last_crypto(Role::server, PacketType::initial));
}

void fall_silent(Session& session, const Given& given) {
  constexpr double kTwoProbeTimeouts = 2.8;  // As a share of the patience, at the initial RTT.
  if (given.route.has(Route::retry)) return;
  session.open(given.route);
  Peer& peer = session.peer();
  peer.follows_retry = false;
  session.flush();
  peer.held_from = PacketType::initial;
  if (!session.pause(1, [&] { return peer.exchange.last(Role::server, PacketType::initial); }))
    session.give_up("answer the hello");
  session.pause(kTwoProbeTimeouts, [&] { return is_amplified(peer.exchange); });
  judge_amplification(session.trial, peer.exchange);
}

void cut_parameters(Session& session, const Given& given) {
  const Role sender = peer_of(session.subject);
  Demand demand;
  const auto cut = [&](TlsSetup& tls) {
    for (TlsExtension& list : tls.extensions) {
      list.data = joined(list.data, encode_parameter({kReservedParameter, counting(2, 1)}));
      list.data.pop_back();
      demand = demand_of(list.data, sender, std::nullopt);
    }
  };
  session.open(given.route, {.adjust_tls = cut});
  await_verdict(session, PacketType::one_rtt);
  judge_reaction(session.trial, demand, sender, session.state().close_code());
}

}  // namespace

bool knows_other_extension(const Given& given) {
  const VersionSpec& used = *given.route.chosen;
  return holds(given.survey.with_other_extension, used.number) ||
         std::ranges::any_of(given.survey.stack.specs(), [&](const VersionSpec* spoken) {
           return spoken->transport_parameters_extension != used.transport_parameters_extension;
         });
}

const Rows& connection_rows() {
  using enum PacketType;
  // clang-format off
  static const Rows kRows{
    // With the rest, the hello stays within what must be buffered (RFC 9000 section 7.5).
    {.name = "large-hello", .only = Role::server, .variations = {0, 255},
     .steps = [](const Given& given) -> Steps {
       const std::size_t size = 1200 + 8U * given.variation;
       return {Open{text(size, " bytes in an unknown extension"), {.adjust_tls = [size](TlsSetup& tls) {
                 tls.extensions.push_back({kReservedExtension, Buffer(size, 1)}); }}},
               Completes{kLegalHelloAccepted}}; }},

    {.name = "hello-retry-request", .needs_program = true, .play = call_for_second_hello},

    // With an odd variation the other extension holds junk, if the server does not know it.
    {.name = "both-parameters-extensions", .only = Role::server, .variations = {0, 1},
     .steps = [](const Given& given) -> Steps {
       const bool has_junk = given.is_odd() && !knows_other_extension(given);
       return {Open{"both transport parameters extensions", {.adjust_tls = [has_junk](TlsSetup& tls) {
                 const TlsExtension own = tls.extensions.back();
                 tls.extensions = {{other_parameters_extension(own.type), has_junk ? Buffer(3, 0xff) : own.data}, own}; }}},
               Completes{kLegalHelloAccepted}}; }},

    {.name = "no-parameters-extension", .needs_program = true,
     .steps = [](const Given&) -> Steps {
       return {Open{"a handshake without transport parameters", {.adjust_tls = [](TlsSetup& tls) {
                 tls.extensions.clear(); }}},
               Closes{kInvalidTlsCloses, ErrorCode::missing_extension}}; }},

    {.name = "no-alpn", .needs_program = true,
     .play = [](Session& session, const Given&) { agree_on_no_protocol(session, {}); }},

    {.name = "unknown-alpn", .only = Role::server, .needs_program = true,
     .play = [](Session& session, const Given&) { agree_on_no_protocol(session, {"quicvet-unknown"}); }},

    {.name = "session-id", .only = Role::server, .needs_program = true,
     .steps = [](const Given&) -> Steps {
       return {Open{"a ClientHello with a session ID", {.adjust_tls = [](TlsSetup& tls) {
                 tls.has_session_id = true; }}},
               Closes{kSessionIdRefused, ErrorCode::protocol_violation}}; }},

    {.name = "tls-1-2", .play = offer_old_tls},

    {.name = "tls-key-update", .needs_program = true,
     .steps = [](const Given&) -> Steps {
       return {Reach{one_rtt},
               SendMessage{one_rtt, "a TLS KeyUpdate", key_update_message()},
               Closes{kInvalidTlsCloses, ErrorCode::unexpected_message}}; }},

    {.name = "late-certificate-request", .only = Role::client,
     .steps = [](const Given&) -> Steps {
       return {Reach{one_rtt},
               SendMessage{one_rtt, "a CertificateRequest after the handshake", certificate_request()},
               Closes{kInvalidTlsCloses, ErrorCode::protocol_violation}}; }},

    {.name = "max-early-data-size", .only = Role::client, .variations = {0, 64},
     .steps = [](const Given& given) -> Steps {
       return {Reach{one_rtt},
               SendMessage{one_rtt, "a ticket whose max_early_data_size is not 0xffffffff", new_session_ticket(given.variation * 0x100U)},
               Closes{kInvalidTlsCloses, ErrorCode::protocol_violation}}; }},

    // The level is the last that the subject has left, and of which it still has the keys.
    {.name = "old-level-crypto",
     .steps = [](const Given& given) -> Steps {
       const PacketType level = given.is_server() ? initial : handshake;
       return {given.is_server() ? Step(Reach{initial}) : AwaitFinished{},
               SendMessage{level, "more CRYPTO data in " + a_packet(level), stray_finished()},
               Closes{kOldLevelCloses, ErrorCode::protocol_violation}}; }},

    {.name = "crypto-in-0-rtt", .only = Role::server, .needs_program = true, .play = send_early_crypto},

    // An odd variation is for Handshake packets, for which the text binds only a client.
    {.name = "changed-source-id", .variations = {0, 1},
     .steps = [](const Given& given) -> Steps {
       if (given.is_server() && given.is_odd()) return {};
       const PacketType level = given.is_odd() ? handshake : initial;
       return {Reach{level},
               Send{level, a_packet(level) + " with another Source ID", frames::Ping{}, {.has_other_source_id = true}},
               Drops{kSourceIdChecked},
               TakesNext{kGenuineAcknowledged}}; }},

    // RFC 9001 section 4.9: only a packet that opens ends the keys of another level. An odd
    // variation starts at the Handshake level, and its bit 2 forges the third level.
    {.name = "forgery-at-next-level", .variations = {0, 1, 2, 3},
     .steps = [](const Given& given) -> Steps {
       const PacketType level = given.is_odd() ? handshake : initial;
       const PacketType forged = std::array{handshake, one_rtt, one_rtt, initial}.at(given.variation % 4);
       // Only then has a client its 1-RTT keys, but some programs acknowledge nothing after it.
       const bool waits = given.survey.adapters && !given.is_server() && level == handshake;
       // A server would drop its Initial keys on the first Handshake packet.
       const PacketType reached = given.is_server() && forged == initial ? initial : level;
       return {waits ? Step(AwaitFinished{}) : Reach{reached},
               Send{level, text("a forged ", forged, " packet before ", a_packet(level)), frames::Ping{}, {.forged_as = forged}},
               Drops{kForgeryIgnored},
               TakesNext{kForgeryIgnored, text("after a forged ", forged, " packet")},
               Completes{kDiscardedIsHarmless}}; }},

    // The variation picks the byte.
    {.name = "damaged-retry-token", .only = Role::server, .needs_retry = true, .variations = {0, 3},
     .play = bring_damaged_token},

    {.name = "small-first-datagram", .only = Role::server, .needs_program = true, .play = send_small_first_datagram},

    {.name = "silent-client", .only = Role::server, .needs_program = true, .play = fall_silent},

    {.name = "cut-parameters", .needs_program = true, .play = cut_parameters},
  };
  // clang-format on
  return kRows;
}

void play(Session& session, const ConnectionFault& fault) {
  play(session, ConnectionCase{session.route, fault.kind, fault.variation});
}

}  // namespace quicvet::check
