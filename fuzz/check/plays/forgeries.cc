// VN and Retry packets for a client. That it discarded one shows when the same attempt completes.
#include "fuzz/check/cases/forgeries.h"
#include "fuzz/check/judges/unauthenticated.h"
#include "fuzz/check/plays/play.h"

namespace quicvet::check {
namespace {

// Takes the client to where the forgery is to meet it. Returns whether that is past the detours.
bool approach(Session& session, Route route, bool is_late, bool after_detours) {
  // A genuine Retry would hide what became of the forgery before it.
  if (!is_late && !after_detours) route.flags &= static_cast<std::uint8_t>(~Route::retry);
  session.begin(route);
  if (!is_late && !after_detours) return false;
  session.take_detours();
  if (is_late) {
    session.answer();
    session.reach(PacketType::initial);
  }
  return true;
}

void send_forgery(Session& session, const Arrival& arrival) {
  for (int copy = 0; copy < 2 && !session.is_control; ++copy) {
    session.send(arrival.packet, arrival.words);
  }
}

void expect_discard(Session& session, const Arrival& arrival, bool is_past_detours,
                    const char* if_taken) {
  Peer& peer = session.peer();
  send_forgery(session, arrival);
  try {
    if (!is_past_detours) session.take_detours();
  } catch (const Inconclusive&) {
    if (session.is_control || session.state().is_open()) throw;
    judge_discard(session.trial, peer.exchange, arrival, nullptr);
    return;
  }
  if (!peer.tls) session.answer();
  peer.held_from = PacketType::unknown;
  const bool has_completed = session.until([&] { return session.state().has_completed(); });
  judge_discard(session.trial, peer.exchange, arrival,
                !has_completed && session.other_attempt() ? if_taken : nullptr);
}

void expect_reaction(Session& session, const Arrival& arrival, const std::vector<Version>& listed) {
  Peer& peer = session.peer();
  const Version first = session.first_header().version;
  const auto has_moved = [&] { return session.other_attempt().value_or(first) != first; };
  // It may say goodbye, or start another connection in the same version.
  const auto has_reacted = [&] { return session.other_attempt() || !peer.leave.empty(); };
  send_forgery(session, arrival);
  session.pause(0.25, has_reacted, [&] { send_forgery(session, arrival); });
  if (!has_reacted() && session.state().is_open() && peer.attempt.original) {
    send_forgery(session, arrival);
    session.route = session.survey.plainest();
    session.answer();
    session.until([&] { return has_reacted() || session.state().has_completed(); });
  }
  const auto attempted = has_moved() ? session.other_attempt() : std::nullopt;
  session.trial.check(client_follows_negotiation(
      rules::SeenIn::single_case, listed, listed, true,
      {attempted, !session.state().has_completed(),
       attempted ? text("started anew in ", *attempted) : to_text(session.state())}));
}

}  // namespace

void play(Session& session, const Route& route, const ForgedVersionNegotiation& forged) {
  const bool is_late = forged.flaw == ForgedVersionNegotiation::Flaw::after_initial;
  const bool had_detour =
      forged.after_detours && (route.has(Route::retry) || route.has(Route::negotiates));
  // The flaws are judged on a first VN packet, where no other reason to ignore it applies.
  if (had_detour && !is_late && forged.flaw != ForgedVersionNegotiation::Flaw::none) return;
  const Survey& survey = session.survey;
  const bool waits = is_late || had_detour;
  const bool is_past_detours =
      approach(session, waits ? route : survey.plainest(), is_late, had_detour);
  const Buffer packet = forge(forged, session.first_header(),
                              {.versions = survey.stack.versions, .original = survey.original});
  const Arrival arrival = negotiation_arrives(session.exchange(), packet);
  if (arrival.discard) return expect_discard(session, arrival, is_past_detours, "started anew");
  const auto listed = wire::VersionList::from(wire::parse_long_header(packet).value().rest);
  expect_reaction(session, arrival, listed.value().to_vector());
}

void play(Session& session, const Route& route, const ForgedRetry& forged) {
  constexpr std::size_t kLongestToken = 512;  // A longer one need not be followed.
  const bool is_late = forged.flaw == ForgedRetry::Flaw::after_initial;
  Route way = route;
  if (!is_late && !forged.after_detours) way.flags &= static_cast<std::uint8_t>(~Route::retry);
  approach(session, way, is_late, true);
  Peer& peer = session.peer();
  const SentPacket& hello = *peer.exchange.last_crypto(Role::client, PacketType::initial);
  const Buffer packet = forge(forged, session.survey.stack, hello, peer.attempt.own_id);
  const Arrival arrival = retry_arrives(peer.exchange, packet);
  if (arrival.discard) return expect_discard(session, arrival, true, "followed it");

  // Whether a client takes a Retry to an empty ID is not settled by the text.
  const bool must_follow = forged.token_size <= kLongestToken && forged.id_size > 0;
  const bool has_followed = session.is_control || session.send_retry(packet);
  if (!must_follow && !has_followed) return;
  if (!session.is_control) judge_after_retry(session.trial, peer.exchange, arrival);
  if (!has_followed || !must_follow) return;
  session.answer();
  expect_finish(session, kHandshakeCompletes, "after a Retry");
}

}  // namespace quicvet::check
