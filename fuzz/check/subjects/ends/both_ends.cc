// A client and a server of the stack connect, send data, and update their keys by turns.
#include "fuzz/check/judges/reactions.h"
#include "fuzz/check/subjects/ends/play.h"

namespace quicvet::check {
namespace {

// More than three probe timeouts (RFC 9001 section 6.5) at this network's round-trip time.
constexpr std::chrono::milliseconds kLongPause{5000};

bool send_data_both_ways(Network& network) {
  network.end(Role::client).send_data();
  network.end(Role::server).send_data();
  return network.finish();
}

void take_turns(Network& network, const std::vector<Turn>& turns) {
  std::array<Datagrams, 2> delayed;
  for (const Turn& turn : turns) {
    if (network.exchange.is_blind()) return;
    End& sender = network.end(turn.sender);
    if (turn.updates_keys) {
      // The update is in order once both ends have had data acknowledged, and some time has passed.
      for (const auto pause : {kLongPause, kLongPause}) {
        send_data_both_ways(network);
        network.wait(pause);
      }
      network.finish();
      if (sender.update_keys())
        network.trial.say("the ", turn.sender, " is asked for a key update");
    }
    sender.send_data();
    const Datagrams flight = network.take(turn.sender);
    Datagrams& held = delayed.at(static_cast<std::size_t>(turn.sender));
    if (turn.fate == Turn::Fate::lost) {
      network.trial.say("that is lost");
    } else if (turn.fate == Turn::Fate::late) {
      network.trial.say("that is held up");
      held = flight;
    } else {
      network.give(peer_of(turn.sender), flight);
      network.give(peer_of(turn.sender),
                   turn.fate == Turn::Fate::duplicated ? flight : std::exchange(held, {}));
    }
  }
  if (!network.exchange.is_blind()) network.expect_finish(kSurvivesUpdates);
}

}  // namespace

void play_both_ends(const EndFactory& factory, const Route& route, Trial& trial) {
  Network network(factory, route, trial);
  if (!network || !network.expect_finish(kHandshakeCompletes)) return;
  send_data_both_ways(network);
  network.expect_finish(kHandshakeCompletes, "after data both ways");
}

void play_both_ends(const EndFactory& factory, const KeyUpdateCase& one, Trial& trial) {
  Network network(factory, one.route, trial);
  if (network && network.finish() && send_data_both_ways(network)) take_turns(network, one.turns);
}

}  // namespace quicvet::check
