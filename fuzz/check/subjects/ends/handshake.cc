// A handshake that nothing disturbs, and a first datagram that leads to none.
#include "fuzz/check/judges/sent.h"
#include "fuzz/check/judges/server_answers.h"
#include "fuzz/check/judges/tls.h"
#include "fuzz/check/subjects/ends/play.h"

namespace quicvet::check {

void play_undisturbed(const EndFactory& factory, const Route& wanted, Trial& trial) {
  const Route route = playable(factory, wanted);
  trial.set_context(route.describe());
  Network network(factory, route, trial);
  if (!network) return;
  const Exchange& exchange = network.exchange;
  const Datagrams flight = network.hold_first_flight();
  const Buffer hello = exchange.crypto_stream(Role::client, PacketType::initial);
  if (extensions_of(hello) && !route.has(Route::retry)) {
    const SentPacket& first = *exchange.first_crypto(Role::client, PacketType::initial);
    judge_first_id(trial, first);
    judge_client_hello(trial, first.spec->number, hello);
  }
  network.give(Role::server, flight);
  const bool finished = network.expect_finish(kHandshakeCompletes);
  if (exchange.is_blind() || !exchange.last_crypto(Role::client, PacketType::initial)) return;
  // A server with a fixed list of versions may accept the client's first.
  const bool has_negotiated = !holds(network.end(Role::server).config.versions, route.original);
  for (const Role sender : {Role::client, Role::server}) {
    judge_sent_parameters(trial, exchange, network.stacks, network.end(sender).config,
                          has_negotiated);
    if (finished) network.end(sender).send_data();
  }
  if (finished) network.expect_finish(kHandshakeCompletes, "after data both ways");
  for (const PacketType level : {PacketType::initial, PacketType::handshake, PacketType::one_rtt}) {
    judge_sent_tls(trial, exchange, Role::client, level);
    judge_sent_tls(trial, exchange, Role::server, level);
  }
  const SentPacket* const answer = exchange.last_crypto(Role::server, PacketType::initial);
  if (!answer) return;
  judge_sent_handshake(trial, exchange, Role::client, {answer->spec->number});
  judge_sent_handshake(trial, exchange, Role::server, network.end(Role::client).config.versions);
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
