#include "fuzz/check/subjects/ends/network.h"

#include "fuzz/check/judges/sent.h"
#include "lib/crypto/provider.h"

namespace quicvet::check {
namespace {

// This is longer than any delay of an acknowledgment, and shorter than a first probe timeout.
constexpr std::chrono::milliseconds kAckTime{100};
// Two closing endpoints can answer each other for ever.
constexpr int kMaxRounds = 12;

}  // namespace

void ObservedEnd::receive(Bytes datagram) {
  exchange_.add_delivered(end->config.role, datagram);
  end->receive(datagram);
  exchange_.set_state(end->config.role, end->state());
}

Datagrams ObservedEnd::take() {
  Datagrams flight = end->take();
  exchange_.set_state(end->config.role, end->state());
  for (const Buffer& datagram : flight) {
    exchange_.add_sent(end->config.role, datagram, end->secrets());
    judge_sent_datagram(trial_, exchange_);
  }
  if (!flight.empty()) end->compare_with_wire(exchange_);
  return flight;
}

void ObservedEnd::advance(std::chrono::nanoseconds time) {
  end->advance(time);
  exchange_.set_state(end->config.role, end->state());
}

Network::Network(const EndFactory& ends, const Route& route, Trial& record)
    : Network(ends, record, playable(ends, route)) {}

Network::Network(const EndFactory& ends, Trial& record, const Route& playable_route)
    : trial(record),
      ends_{ObservedEnd(ends.create_nearest(playable_route.client()), exchange, record),
            ObservedEnd(ends.create_nearest(playable_route.server()), exchange, record)} {
  trial.set_context(playable_route.describe());
}

void Network::give(Role receiver, const Datagrams& flight) {
  for (const Buffer& datagram : flight) observed(receiver).receive(datagram);
}

void Network::wait(std::chrono::milliseconds time) {
  if (time > kAckTime) trial.say(time.count(), " ms pass");
  for (ObservedEnd& one : ends_) one.advance(time);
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
  return client.has_completed() && client.version == server.version && client.is_open() &&
         server.is_open();
}

bool Network::expect_finish(const Rule& rule, std::string_view after) {
  const bool is_established = finish();
  return trial.expect(rule, is_established, after, after.empty() ? "" : " ", "the client ",
                      exchange.state(Role::client), " and the server ",
                      exchange.state(Role::server));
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
