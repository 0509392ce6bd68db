// VN and Retry packets that reach a client before its server's answer does.
#include "fuzz/check/cases/forgeries.h"
#include "fuzz/check/judges/unauthenticated.h"
#include "fuzz/check/subjects/ends/play.h"

namespace quicvet::check {
namespace {

// Lets the server answer `flight`, and gives the client its Initial. Returns the whole answer.
Datagrams deliver_first_initial(Network& network, const Datagrams& flight) {
  network.give(Role::server, flight);
  const Datagrams answer = network.take(Role::server);
  return network.give_server_initial() ? answer : Datagrams();
}

// What the client sends from the packet's arrival until it has retransmitted once.
Datagrams reaction_to(Network& network, const Arrival& arrival) {
  constexpr std::chrono::milliseconds kProbeTimeout{1100};
  Datagrams flight = network.provoke(Role::client, arrival.packet, arrival.words);
  network.wait(kProbeTimeout);
  for (Buffer& again : network.take(Role::client)) flight.push_back(std::move(again));
  return flight;
}

// `held` is the server's answer if the packet came after its Initial, else the client's flight.
void go_on_after_discard(Network& network, const Arrival& arrival, bool was_late,
                         const Datagrams& held, const Datagrams& since) {
  network.give(was_late ? Role::client : Role::server, held);
  network.give(Role::server, since);
  // By now CRYPTO data has been sent again.
  if (network.expect_finish(kDiscardedIsHarmless, "after " + arrival.words))
    judge_all_sent_tls(network);
}

}  // namespace

void play(Network& network, const ForgedVersionNegotiation& forged) {
  const bool is_late = forged.flaw == ForgedVersionNegotiation::Flaw::after_initial;
  const bool waits = is_late || forged.after_detours;
  Datagrams held = waits ? network.hold_first_flight() : network.take(Role::client);
  const Buffer first = held.empty() ? Buffer() : held[0];
  const auto question = wire::parse_long_header(first);
  if (is_late) held = deliver_first_initial(network, held);
  if (!question || held.empty()) return;
  // The flaws are judged on a first VN packet, where no other reason to ignore it applies.
  const bool had_detour = waits && (network.route.flags & (Route::retry | Route::negotiates)) != 0;
  if (had_detour && !is_late && forged.flaw != ForgedVersionNegotiation::Flaw::none) return;

  const EndConfig& client = network.config(Role::client);
  const Arrival arrival = negotiation_arrives(network.exchange, forge(forged, *question, client));
  const Datagrams since = reaction_to(network, arrival);
  if (judge_after_negotiation(network.trial, network.exchange, arrival, network.stacks.client,
                              client)) {
    go_on_after_discard(network, arrival, is_late, held, since);
  }
}

void play(Network& network, const ForgedRetry& forged) {
  const bool is_late = forged.flaw == ForgedRetry::Flaw::after_initial;
  const bool waits = is_late || forged.after_detours || network.route.has(Route::negotiates);
  Datagrams held = waits ? network.hold_first_flight() : network.take(Role::client);
  const SentPacket* const hello = network.exchange.last_crypto(Role::client, PacketType::initial);
  if (is_late) held = deliver_first_initial(network, held);
  if (!hello || held.empty()) return;

  const SentPacket* const initial = network.exchange.last(Role::server, PacketType::initial);
  const Arrival arrival = retry_arrives(
      network.exchange,
      forge(forged, network.stacks.client, *hello, initial ? Bytes(initial->scid) : Bytes()));
  const Datagrams since = reaction_to(network, arrival);
  if (judge_after_retry(network.trial, network.exchange, arrival)) {
    go_on_after_discard(network, arrival, is_late, held, since);
  }
}

}  // namespace quicvet::check
