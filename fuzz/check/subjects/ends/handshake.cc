// A handshake that nothing disturbs, and a first datagram that leads to none.
#include "fuzz/check/judges/sent.h"
#include "fuzz/check/judges/server_answers.h"
#include "fuzz/check/judges/tls.h"
#include "fuzz/check/subjects/ends/play.h"

namespace quicvet::check {

void play(const EndFactory& factory, const HandshakeCase& one, Trial& trial) {
  const Route route = playable(factory, one.route);
  trial.set_context(route.describe());
  Network network(factory, route, trial);
  if (network) std::visit([&](const auto& what) { play(network, what); }, one.disturbance);
}

void judge_all_sent_tls(Network& network) {
  for (const PacketType level : {PacketType::initial, PacketType::handshake, PacketType::one_rtt}) {
    judge_sent_tls(network.trial, network.exchange, Role::client, level);
    judge_sent_tls(network.trial, network.exchange, Role::server, level);
  }
}

void play(Network& network, const Undisturbed& /*nothing*/) {
  const Exchange& exchange = network.exchange;
  const Datagrams flight = network.hold_first_flight();
  const Buffer hello = exchange.crypto_stream(Role::client, PacketType::initial);
  if (extensions_of(hello) && !network.route.has(Route::retry)) {
    const SentPacket& first = *exchange.first_crypto(Role::client, PacketType::initial);
    judge_first_id(network.trial, first);
    judge_client_hello(network.trial, first.spec->number, hello);
  }
  network.give(Role::server, flight);
  const bool finished = network.expect_finish(kHandshakeCompletes);
  if (exchange.is_blind() || !exchange.last_crypto(Role::client, PacketType::initial)) return;
  for (const Role sender : {Role::client, Role::server}) {
    judge_sent_parameters(network.trial, exchange, network.stacks, network.config(sender),
                          network.route.has(Route::negotiates));
    if (finished) network.end(sender).send_data();
  }
  if (finished) network.expect_finish(kHandshakeCompletes, "after data both ways");
  judge_all_sent_tls(network);
  const SentPacket* const answer = exchange.last_crypto(Role::server, PacketType::initial);
  if (!answer) return;
  judge_sent_handshake(network.trial, exchange, Role::client, {answer->spec->number});
  judge_sent_handshake(network.trial, exchange, Role::server,
                       network.config(Role::client).versions);
}

void play_first_datagram(const EndFactory& factory, Bytes datagram, Trial& trial) {
  const Capabilities& stack = factory.stacks().server;
  const auto server = factory.create(server_of(stack.versions));
  if (!server) return;
  // The VN packet that it answers with, or nothing.
  const auto answer_to = [&](Bytes asked) {
    server->receive(asked);
    Buffer found;
    for (const Buffer& answer : server->take()) {
      const auto header = wire::parse_long_header(answer);
      if (header && header->version == kNegotiationVersion) found = answer;
    }
    return found;
  };
  const Buffer answer = answer_to(datagram);
  judge_negotiation_choice(trial, stack, datagram, !answer.empty(),
                           [&](Bytes asked) { return !answer_to(asked).empty(); });
  if (const auto question = wire::parse_long_header(datagram); question && !answer.empty()) {
    judge_version_negotiation(trial, answer, *question, stack.versions);
  }
}

}  // namespace quicvet::check
