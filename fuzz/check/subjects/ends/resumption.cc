// Second connections, with the ticket or a token of the first.
#include "fuzz/check/judges/resumption.h"

#include "fuzz/check/subjects/ends/play.h"
#include "lib/wire/datagram.h"

namespace quicvet::check {
namespace {

// Sends early data before the server's Initial and after it.
void send_early_data(Network& network) {
  const auto send = [&] {
    network.end(Role::client).send_data();
    network.give(Role::server, network.take(Role::client));
  };
  send();
  const Datagrams answer = network.take(Role::server);
  if (network.give_server_initial()) send();
  network.give(Role::client, answer);
}

// A new client brings `token` to a server that demands an address check.
std::optional<bool> admits(const Network& first, const VersionSpec& spec, const Token& token) {
  Network network(first.factory, {.chosen = &spec, .original = spec.number, .flags = Route::retry},
                  first.trial);
  if (!network) return std::nullopt;
  network.take(Role::client);
  for (const SentPacket& real : std::deque(network.exchange.packets())) {
    PlaintextPacket packet = real;
    packet.token = token.value;
    if (!token.retry_id.empty()) packet.secret = packet.dcid = token.retry_id;
    network.provoke(Role::server, seal(packet, wire::kMinInitialDatagramSize),
                    text("an Initial in ", spec.number, " with that token"));
  }
  return was_admitted(network.exchange);
}

void bring_elsewhere(const Network& first, const Token& token, std::uint8_t choice) {
  const VersionSpec& other = first.stacks.server.other_version(*token.issued, choice);
  if (!first.stacks.client.speaks(other.number) || !first.stacks.server.speaks(other.number))
    return;
  // A server that takes the token in no version proves nothing.
  const auto admitted = admits(first, other, token);
  if (admitted && (*admitted || admits(first, *token.issued, token).value_or(false))) {
    judge_token(first.trial, token, other.number, *admitted);
  }
}

}  // namespace

void play(Network& first, const Resumption& second) {
  if (!first.stacks.client.resumes || !first.finish()) return;
  if (!first.exchange.last_crypto(Role::server, PacketType::one_rtt)) return;  // It has no ticket.
  const Version issued = first.exchange.state(Role::client).version;
  Route route = second.route;
  route.suite = first.route.suite;
  EndConfig client = route.client();
  client.resume = &first.end(Role::client);
  client.misuse_ticket = second.misuses_ticket;
  first.trial.set_context(text(route.describe(), ", resuming a connection in ", issued));
  Network network(first.factory, route, first.trial, client);
  if (!network) return;
  send_early_data(network);
  if (!network.expect_finish(kHandshakeCompletes)) return;
  judge_resumption(network.trial, network.exchange, client, issued, route.has(Route::retry));
}

void play(Network& first, const TokenReuse& reuse) {
  if (!first.finish()) return;
  for (const SentPacket& packet : first.exchange.packets()) {
    if (packet.frames.new_token.empty()) continue;
    bring_elsewhere(first, {packet.spec, packet.frames.new_token}, reuse.other_version);
    break;
  }
  const SentPacket* const hello = first.exchange.first_crypto(Role::client, PacketType::initial);
  if (hello && !hello->token.empty()) {
    bring_elsewhere(first, {hello->spec, hello->token, hello->secret, true}, reuse.other_version);
  }
}

}  // namespace quicvet::check
