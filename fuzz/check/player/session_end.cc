// The end of a session, when all that either side sent is judged.
#include "fuzz/check/judges/tls.h"

#include "fuzz/check/judges/sent.h"
#include "fuzz/check/player/session.h"
#include "fuzz/support/frame_writer.h"

namespace quicvet::check {
namespace {

void judge_datagrams(Trial& trial, const Peer& peer, Role sender, bool may_grease) {
  const auto unopened = peer.unopened();
  for (const Datagram& datagram : peer.exchange.datagrams()) {
    if (datagram.end != sender || datagram.is_delivered) continue;
    Datagram judged = datagram;
    if (unopened && unopened->first == &datagram) judged.unopened = unopened->second;
    judge_datagram(trial, peer.exchange, judged, may_grease);
  }
}

}  // namespace

void Session::judge_sent(Peer& one) {
  const bool may_grease = (edited && edited->id == judges::kGreaseQuicBitParameter) ||
                          (subject == Role::client && !one.attempt.token.empty()) ||
                          (endpoint() && opening_.ticket);
  judge_datagrams(of_sent, one, subject, may_grease);
  judge_sent_tls(of_sent, one.exchange, subject, PacketType::one_rtt);
  if (!one.close_reason.empty()) trial.say("its reason: ", one.close_reason.substr(0, 200));
}

// The packets that a case makes odd on purpose are not in the record.
void Session::judge_own_side(const Peer& one) {
  const rules::Uncounted not_of_subject;
  const Role role = one.role;
  if (one.manner.datagram_size >= wire::kMinInitialDatagramSize)
    judge_datagrams(of_own, one, role, false);
  if (has_odd_hello_ || mirrors_client_ || !one.tls) return;
  for (const PacketType level : kLevels) judge_sent_tls(of_own, one.exchange, role, level);

  const Capabilities stack{.profile = survey.stack.profile.value_or(Profile::rfc9368)};
  const std::vector<Version> versions = listed_versions(route);
  judge_sent_parameters(of_own, one.exchange, {stack, stack},
                        {.role = role, .versions = versions, .fully_deployed = versions},
                        route.has(Route::negotiates) && role == Role::server);
}

void Session::end() {
  if (endpoint() && !peers_.empty()) {
    // What an adapter's end has yet to hand over is there at once.
    while (log_.size() < kMaxDatagrams) {
      const auto datagram = link_.receive(link_.now());
      if (!datagram) break;
      listen(*datagram);
    }
    ask_endpoint();
  }
  for (Peer& one : peers_) {
    judge_sent(one);
    // An end with wrong keys may seem to do anything.
    if (one.unopened()) trial.withdraw(text("packets of the ", subject, " did not open"));
    const EndState::Kind kind = one.other_state().kind;
    went_well_ &= kind == EndState::open;
    if (&one == &peer()) judge_own_side(one);
    if (subject == Role::client || kind == EndState::closed) continue;
    for (const PacketType level : kLevels) {
      if (!one.can_send(level) || !one.exchange.last(subject, PacketType::initial)) continue;
      if (level == PacketType::one_rtt || !one.is_confirmed()) {
        send(one.datagram_of({one.packet(level, frames::ConnectionClose{})}));
      }
    }
  }
  // The client may close on that, and owes the parameters in that extension no check.
  if (mirrors_client_ && (has_odd_hello_ || (state().close_code() && !state().has_completed())))
    trial.withdraw("quicvet had to answer in the client's wrong TLS extension");
  if (!of_own.failures().empty())
    trial.withdraw("quicvet's own end broke a rule: " + of_own.failures().front().message());
}

}  // namespace quicvet::check
