// VN and Retry packets for a client. That it discarded one shows when the same attempt completes.
#include "fuzz/check/cases/forgeries.h"

#include "fuzz/check/judges/unauthenticated.h"
#include "fuzz/check/plays/play.h"

namespace quicvet::check {
namespace {

// A genuine Retry would hide what a program made of a forgery before it.
Route without_retry(Route route) {
  route.flags &= static_cast<std::uint8_t>(~Route::retry);
  return route;
}

void pass_detours(Session& session, bool and_an_initial) {
  session.take_detours();
  if (!and_an_initial) return;
  session.answer();
  session.reach(PacketType::initial);
}

// Returns the version of an attempt that the client began after the one in `first`.
std::optional<Version> later_attempt(Session& session, Version first) {
  if (session.first_header().version != first) return session.first_header().version;
  // A first flight in an unknown version is of no attempt, and so counts as another.
  const auto other = session.other_attempt();
  return other == first && !find_version(first) ? std::nullopt : other;
}

void expect_discard(Session& session, const Arrival& arrival, bool is_past_detours,
                    const char* if_taken) {
  Peer& peer = session.peer();
  const Version first = session.first_header().version;
  const Buffer token = peer.attempt.token;
  const auto judge = [&](bool is_taken) {
    return judge_discard(session.trial, peer.exchange, arrival, is_taken ? if_taken : nullptr);
  };
  session.send_odd(arrival.packet, arrival.words);

  // An adapter's client has one connection, so what it sends up to a retransmission tells. A
  // program may open another at any time, which counts only if this one does not complete.
  if (session.endpoint()) {
    session.pause(1);
    const SentPacket* const initial = peer.exchange.last(Role::client, PacketType::initial);
    if (!judge(later_attempt(session, first) || (initial && initial->token != token))) return;
  }
  try {
    if (!is_past_detours) session.take_detours();
  } catch (const Inconclusive&) {
    if (session.state().is_open() && !session.endpoint()) throw;
    if (judge(false)) expect_finish(session, kDiscardedIsHarmless, "after " + arrival.words);
    return;
  }
  if (!peer.tls) session.answer();
  if (session.endpoint()) {
    expect_finish(session, kDiscardedIsHarmless, "after " + arrival.words);
    return;
  }
  peer.held_from = PacketType::unknown;
  const bool has_completed = session.until([&] { return session.state().has_completed(); });
  judge(!has_completed && session.other_attempt());
}

void expect_reaction(Session& session, const Arrival& arrival, const std::vector<Version>& listed) {
  Peer& peer = session.peer();
  const Version first = session.first_header().version;
  // It may say goodbye, or start another connection in the same version.
  const auto has_reacted = [&] { return later_attempt(session, first) || !peer.leave.empty(); };
  const auto send = [&] { session.send_odd(arrival.packet, arrival.words); };
  const End* const endpoint = session.endpoint();
  send();
  endpoint ? session.pause(1, has_reacted) : session.pause(0.25, has_reacted, send);
  // A program that gives up may just fall silent. One that passed over the packet completes.
  if (!endpoint && !has_reacted() && session.state().is_open() && peer.attempt.original) {
    send();
    session.route = session.survey.plainest();
    session.answer();
    session.until([&] { return has_reacted() || session.state().has_completed(); });
  }

  std::optional<Version> attempted = later_attempt(session, first);
  if (attempted == first) attempted.reset();
  const EndState& state = session.state();
  // Nothing tells which versions a program would rather give up than speak.
  session.trial.check(client_follows_negotiation(
      rules::SeenIn::single_case, listed, endpoint ? endpoint->config.versions : listed,
      !endpoint || !session.survey.stack.profile,
      {attempted, endpoint ? !state.is_open() : !state.has_completed(),
       attempted ? text("started anew in ", *attempted) : to_text(state)}));
}

}  // namespace

void play(Session& session, const ForgedVersionNegotiation& forged) {
  const Route route = session.route;
  const Survey& survey = session.survey;
  const bool is_late = forged.flaw == ForgedVersionNegotiation::Flaw::after_initial;
  const bool had_detour =
      forged.after_detours && (route.has(Route::retry) || route.has(Route::negotiates));
  // The flaws are judged on a first VN packet, where no other reason to ignore it applies.
  if (had_detour && !is_late && forged.flaw != ForgedVersionNegotiation::Flaw::none) return;
  const bool waits = is_late || had_detour;
  // A program's first flight is the same on every route.
  session.begin(waits || survey.adapters ? route : without_retry(survey.plainest()));
  if (waits) pass_detours(session, is_late);

  const End* const endpoint = session.endpoint();
  const Buffer packet =
      forge(forged, session.first_header(),
            endpoint ? endpoint->config
                     : EndConfig{.versions = survey.stack.versions, .original = survey.original});
  const Arrival arrival = negotiation_arrives(session.exchange(), packet);
  if (arrival.discard) return expect_discard(session, arrival, waits, "started anew");
  const auto listed = wire::VersionList::from(wire::parse_long_header(packet).value().rest);
  expect_reaction(session, arrival, listed.value().to_vector());
}

void play(Session& session, const ForgedRetry& forged) {
  constexpr std::size_t kLongestToken = 512;  // A longer one need not be followed.
  const bool is_late = forged.flaw == ForgedRetry::Flaw::after_initial;
  const Route route = session.route;
  const bool waits = is_late || forged.after_detours;
  // An adapter's client must still follow the genuine Retry after one that it had to discard.
  const bool comes_first = session.survey.adapters && !waits && !route.has(Route::negotiates) &&
                           forged.flaw != ForgedRetry::Flaw::none;
  session.begin(waits || comes_first ? route : without_retry(route));
  if (!comes_first) pass_detours(session, is_late);
  Peer& peer = session.peer();
  const SentPacket& hello = *peer.exchange.last_crypto(Role::client, PacketType::initial);
  const Buffer packet = forge(forged, session.survey.stack, hello, peer.attempt.own_id);
  const Arrival arrival = retry_arrives(peer.exchange, packet);
  if (arrival.discard) return expect_discard(session, arrival, !comes_first, "followed it");

  if (!session.is_control) {
    // Whether a client takes a Retry to an empty ID is not settled by the text.
    const bool must_follow = forged.token_size <= kLongestToken && forged.id_size > 0;
    const bool has_followed = session.send_retry(packet);
    if (must_follow || (has_followed && forged.token_size <= kLongestToken))
      judge_after_retry(session.trial, peer.exchange, arrival);
    if (!must_follow || !has_followed) return;
  }
  session.answer();
  expect_finish(session, kHandshakeCompletes, "after a Retry");
}

}  // namespace quicvet::check
