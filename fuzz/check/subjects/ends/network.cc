#include "fuzz/check/subjects/ends/network.h"

#include "fuzz/check/judges/sent.h"
#include "fuzz/check/judges/server_answers.h"
#include "lib/crypto/provider.h"
#include "lib/wire/datagram.h"
#include "lib/wire/tls.h"

namespace quicvet::check {

void ObservedEnd::receive(Bytes datagram) {
  exchange_.add_delivered(config.role, datagram);
  end->receive(datagram);
  exchange_.set_state(config.role, end->state());
}

Datagrams ObservedEnd::take() {
  Datagrams flight = end->take();
  exchange_.set_state(config.role, end->state());
  for (const Buffer& datagram : flight) {
    exchange_.add_sent(config.role, datagram, end->secrets());
    judge_sent_datagram(trial_, exchange_, config.resume != nullptr);
  }
  return flight;
}

void ObservedEnd::advance(std::chrono::nanoseconds time) {
  end->advance(time);
  exchange_.set_state(config.role, end->state());
}

Network::Network(const EndFactory& ends, const Route& way, Trial& record, const EndConfig& client)
    : factory(ends),
      stacks(ends.stacks()),
      route(way),
      trial(record),
      ends_{ObservedEnd(ends, client, exchange, record),
            ObservedEnd(ends, way.server(), exchange, record)} {}

void Network::give(Role receiver, Bytes datagram, std::string_view what) {
  if (!what.empty()) trial.say("quicvet sends the ", receiver, " ", what);
  observed(receiver).receive(datagram);
}

void Network::give(Role receiver, const Datagrams& flight) {
  for (const Buffer& datagram : flight) give(receiver, datagram);
}

void Network::wait(std::chrono::milliseconds time) {
  if (time > kAckTime) trial.say(time.count(), " ms pass");
  for (ObservedEnd& one : ends_) one.advance(time);
}

Datagrams Network::wait_for(Role role, std::chrono::milliseconds time) {
  observed(role).advance(time);
  return take(role);
}

Datagrams Network::provoke(Role receiver, Bytes datagram, std::string_view what) {
  give(receiver, datagram, what);
  Datagrams answer = take(receiver);
  for (Buffer& late : wait_for(receiver, kAckTime)) answer.push_back(std::move(late));
  return answer;
}

void Network::pass_until_quiet() {
  for (int round = 0; round < kMaxRounds; ++round) {
    const Datagrams forth = take(Role::client);
    give(Role::server, forth);
    const Datagrams back = take(Role::server);
    give(Role::client, back);
    if (forth.empty() && back.empty()) return;
  }
}

bool Network::finish() {
  const EndState& client = exchange.state(Role::client);
  const EndState& server = exchange.state(Role::server);
  for (auto pause = std::chrono::milliseconds(1100); pause.count() < 20000; pause *= 2) {
    pass_until_quiet();
    if (!client.is_open() || (client.has_completed() && server.has_completed())) break;
    wait(pause);
  }
  wait(kAckTime);
  pass_until_quiet();
  return is_established(exchange);
}

bool Network::expect_finish(const Rule& rule, std::string_view after) {
  finish();
  return judge_established(trial, exchange, rule, after);
}

Datagrams Network::hold_first_flight() {
  for (int detours = 0; detours < 3; ++detours) {
    Datagrams flight = take(Role::client);
    if (flight.empty()) break;
    const auto first = wire::parse_packet(flight[0]);
    if (!first) break;
    const bool is_chosen = first->spec == route.chosen;
    if (is_chosen && (!route.has(Route::retry) || (detours > 0 && !first->token.empty()))) {
      return exchange.last_crypto(Role::client, PacketType::initial) ? flight : Datagrams();
    }
    give(Role::server, flight);
    const Datagrams answer = take(Role::server);
    const auto reply = answer.empty() ? drop("", "") : wire::parse_packet(answer[0]);
    if (reply && reply->type == PacketType::retry) {
      judge_retry(trial, answer[0], wire::parse_long_header(flight[0]).value());
    }
    give(Role::client, answer);
  }
  return {};
}

bool Network::awaits_second_hello() const {
  const Buffer stream = exchange.crypto_stream(Role::server, PacketType::initial);
  const Bytes last = last_message_of(stream);
  const auto hello = wire::parse_server_hello(last.empty() ? last : last.subspan(4));
  return hello && hello->is_hello_retry_request();
}

Datagrams Network::draw_server_hello(const Datagrams& first) {
  give(Role::server, first);
  Datagrams answer = take(Role::server);
  if (!awaits_second_hello()) return answer;
  give(Role::client, answer);
  give(Role::server, take(Role::client));
  return take(Role::server);
}

bool Network::give_server_initial() {
  const SentPacket* const last = exchange.last_crypto(Role::server, PacketType::initial);
  for (const SentPacket& one : exchange.packets()) {
    if (last && one.sender == Role::server && one.secret == last->secret &&
        !one.frames.crypto.empty())
      give(Role::client, seal(one, wire::kMinInitialDatagramSize), "the server's Initial alone");
  }
  return last != nullptr;
}

std::optional<PlaintextPacket> Network::reply_to(const SentPacket& received) {
  PlaintextPacket reply{.sender = peer_of(received.sender),
                        .type = received.type,
                        .spec = received.spec,
                        .suite = received.suite,
                        .dcid = received.scid,
                        .scid = received.dcid};
  if (received.type == PacketType::initial) reply.secret = received.secret;
  for (const TrafficSecret& secret : end(received.sender).secrets()) {
    if (secret.sender == reply.sender && secret.level == reply.type) reply.secret = secret.value;
  }
  const bool fits =
      reply.type == PacketType::initial || reply.secret.size() == secret_size(reply.suite);
  return fits ? std::optional(reply) : std::nullopt;
}

Route playable(const EndFactory& factory, Route route) {
  const Route direct{
      .chosen = route.chosen, .original = route.chosen->number, .suite = route.suite};
  if (route.suite &&
      !(crypto::is_available(*route.suite) && factory.server_takes_suite(direct.client()))) {
    route.suite.reset();
  }
  return route;
}

}  // namespace quicvet::check
