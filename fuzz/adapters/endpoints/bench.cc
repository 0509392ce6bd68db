#include "fuzz/adapters/endpoints/bench.h"

#include "fuzz/adapters/stateless/answers.h"
#include "lib/wire/packet.h"

namespace quicvet::adapters {

const Rule kHandshakeCompletes("stack.handshake-completes");
const Rule kDiscardedIsHarmless("stack.discarded-is-harmless");

Bench::Bench(const Subject& checked, const Setup& way, Trial& record, const PeerConfig& client)
    : subject(checked),
      setup(way),
      trial(record),
      tap(record),
      ends_{Peer::create(checked.client, client), Peer::create(checked.server, way.server())} {}

Flight Bench::take(Role sender) {
  Flight flight = end(sender).take();
  for (const Buffer& datagram : flight) tap.on_sent(end(sender), datagram);
  return flight;
}

void Bench::give(Role receiver, Bytes datagram, std::string_view what) {
  if (!what.empty()) trial.say("quicvet sends the ", receiver, " ", what);
  tap.on_delivered(receiver, datagram);
  end(receiver).receive(datagram);
}

void Bench::give(Role receiver, const Flight& flight) {
  for (const Buffer& datagram : flight) give(receiver, datagram);
}

void Bench::wait(std::chrono::milliseconds time) {
  if (time > kAckTime) trial.say(time.count(), " ms pass");
  for (const auto& peer : ends_) peer->advance(time);
}

Flight Bench::provoke(Role receiver, Bytes datagram, std::string_view what) {
  give(receiver, datagram, what);
  Flight answer = take(receiver);
  end(receiver).advance(kAckTime);
  for (Buffer& late : take(receiver)) answer.push_back(std::move(late));
  return answer;
}

void Bench::exchange() {
  // Two closing endpoints can answer each other for ever.
  for (int round = 0; round < 12; ++round) {
    const Flight forth = take(Role::client);
    give(Role::server, forth);
    const Flight back = take(Role::server);
    give(Role::client, back);
    if (forth.empty() && back.empty()) return;
  }
}

bool Bench::finish() {
  Peer& client = end(Role::client);
  Peer& server = end(Role::server);
  for (auto pause = std::chrono::milliseconds(1100); pause.count() < 20000; pause *= 2) {
    exchange();
    if (!client.is_open() || (client.has_completed() && server.has_completed())) break;
    wait(pause);
  }
  wait(kAckTime);
  exchange();
  return client.has_completed() && client.outcome().version == server.outcome().version &&
         client.is_open() && server.is_open();
}

bool Bench::expect_finish(const Rule& rule, std::string_view after) {
  const bool finished = finish();
  return trial.expect(rule, finished, after, after.empty() ? "" : " ", "the client ",
                      end(Role::client).state(), " and the server ", end(Role::server).state());
}

Flight Bench::hold_first_flight() {
  for (int detours = 0; detours < 3; ++detours) {
    Flight flight = take(Role::client);
    if (flight.empty()) break;
    const auto first = wire::parse_packet(flight[0]);
    if (!first) break;
    const bool is_chosen = first->spec == setup.chosen;
    if (is_chosen && (!setup.has(Setup::retry) || (detours > 0 && !first->token.empty()))) {
      return tap.last_crypto(Role::client, PacketType::initial) ? flight : Flight();
    }
    give(Role::server, flight);
    const Flight answer = take(Role::server);
    const auto reply = answer.empty() ? drop("", "") : wire::parse_packet(answer[0]);
    if (reply && reply->type == PacketType::retry) {
      judge_retry(trial, answer[0], wire::parse_long_header(flight[0]).value());
    }
    give(Role::client, answer);
  }
  return {};
}

std::optional<Plain> Bench::reply_to(const Sent& received) {
  Plain reply{.sender = peer_of(received.sender),
              .type = received.type,
              .spec = received.spec,
              .suite = received.suite,
              .dcid = received.scid,
              .scid = received.dcid};
  if (received.type == PacketType::initial) reply.secret = received.secret;
  for (const LoggedSecret& secret : end(received.sender).secrets()) {
    if (secret.sender == reply.sender && secret.level == reply.type) reply.secret = secret.value;
  }
  const bool fits =
      reply.type == PacketType::initial || reply.secret.size() == secret_size(reply.suite);
  return fits ? std::optional(reply) : std::nullopt;
}

}  // namespace quicvet::adapters
