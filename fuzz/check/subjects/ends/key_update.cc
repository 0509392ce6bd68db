// Life after the handshake: quicvet in the place of one end's peer, or both ends by turns.
#include "fuzz/check/judges/key_updates.h"
#include "fuzz/check/subjects/ends/play.h"

namespace quicvet::check {
namespace {

// More than three probe timeouts (RFC 9001 section 6.5) at this network's round-trip time.
constexpr std::chrono::milliseconds kLongPause{5000};

// Each step returns whether another can follow.
class PeerStandIn {
 public:
  // `model` is the real peer's last packet.
  PeerStandIn(Network& network, const SentPacket& model)
      : network_(network),
        exchange_(network.exchange),
        tested_(peer_of(model.sender)),
        judge_(network.trial, exchange_, tested_),
        next_(model) {}

  bool take(const PeerStep& step) {
    switch (step.kind) {
      using Kind = PeerStep::Kind;
      case Kind::ping: return ping(step.variation);
      case Kind::overtaken_ping: return overtaken_ping(step.variation);
      case Kind::peer_update: return peer_update();
      case Kind::own_update: return own_update();
      case Kind::forged_phase: return forged_phase(step.variation);
      case Kind::old_keys: return old_keys();
      case Kind::hasty_update: return hasty_update();
      case Kind::early_keys: return early_keys();
      case Kind::violation: return violation(step.variation);
    }
    return false;
  }

 private:
  End& end() { return network_.end(tested_); }
  const SentPacket* newest() const { return exchange_.last(tested_, PacketType::one_rtt); }
  bool guards_updates() const { return network_.stacks.of(tested_).guards_key_update; }

  PlaintextPacket fresh_ping(std::uint64_t gap = 0) {
    next_.number += 1 + gap;
    next_.payload = ping_frame();
    return next_;
  }

  PlaintextPacket send(PlaintextPacket packet, std::string_view what) {
    network_.provoke(tested_, seal(packet),
                     text(what, " (#", packet.number, ", update ", packet.generation, ")"));
    return packet;
  }

  // Acknowledges the end's newest run of packets.
  void acknowledge() {
    const SentPacket* const last = newest();
    if (!last || last->generation != next_.generation) return;
    std::uint64_t lowest = last->number;
    for (auto one = exchange_.packets().rbegin(); one != exchange_.packets().rend(); ++one) {
      if (one->sender == tested_ && one->type == last->type && one->number + 1 == lowest) --lowest;
    }
    PlaintextPacket packet = fresh_ping();
    packet.payload = ack_frame(lowest, last->number);
    network_.give(tested_, seal(packet), "an ACK");
    network_.take(tested_);
  }

  // Leaves nothing unacknowledged, and waits until another key update is in order.
  bool settle() {
    if (!ping(0)) return false;
    end().send_data();
    network_.take(tested_);
    acknowledge();
    network_.wait_for(tested_, kLongPause);
    acknowledge();
    return true;
  }

  // The number is as short as the acknowledgments so far allow (RFC 9000 section 17.1).
  PlaintextPacket short_ping(std::uint64_t gap) {
    PlaintextPacket packet = fresh_ping(gap);
    const SentPacket* const newest_ack = exchange_.last_where([&](const SentPacket& one) {
      return one.sender == tested_ && one.type == packet.type && !one.frames.acknowledged.empty();
    });
    if (!newest_ack) return packet;
    const PacketNumber largest{newest_ack->frames.acknowledged.front().second};
    packet.number_size =
        wire::packet_number_size({packet.number}, largest).value_or(packet.number_size);
    return packet;
  }

  bool ping(std::uint16_t variation) {
    const std::uint64_t gap = std::uint64_t{variation & 0xfffU} << (variation >> 12);
    return judge_.took(send(short_ping(gap), "a PING"), false);
  }

  // The two numbers lie on either side of a multiple of 256, and the lower one comes late. A PING
  // a little below it lets it have one byte.
  bool overtaken_ping(std::uint16_t variation) {
    constexpr std::uint64_t kGap = 99;
    const std::uint64_t late_number = (next_.number | 0xff) + 0x100;
    if (!judge_.took(send(short_ping(late_number - next_.number - kGap - 2), "a PING"), false))
      return false;
    const PlaintextPacket late = short_ping(kGap);
    return exchange_.acknowledgment_of(send(fresh_ping(variation % 2), "a PING")) &&
           judge_.took(send(late, "a late PING"), true);
  }

  // Sends a packet of the next keys, after one of the present keys that it overtakes.
  bool move_on() {
    const PlaintextPacket late = fresh_ping();
    ++next_.generation;
    const PlaintextPacket first = fresh_ping();
    network_.give(tested_, seal(first), "a PING with updated keys");
    send(late, "a PING that it overtook");
    return judge_.followed_update(first, late) && exchange_.state(tested_).is_open();
  }

  bool peer_update() { return settle() && move_on(); }

  // Returns the end's last packet from before. It has sent one, as it acknowledged a PING.
  const SentPacket& ask_for_update() {
    const SentPacket& before = *newest();
    if (!end().update_keys()) return before;
    network_.trial.say("the ", tested_, " is asked for a key update");
    end().send_data();
    network_.take(tested_);
    return before;
  }

  bool own_update() {
    if (!settle()) return false;
    if (!end().send_data()) return true;
    network_.take(tested_);
    acknowledge();
    const SentPacket& before = ask_for_update();
    if (newest()->generation <= before.generation) return !exchange_.is_blind();
    network_.wait_for(tested_, kLongPause);
    return judge_.kept_old_keys(send(fresh_ping(), "a PING with the old keys")) &&
           (!guards_updates() || judge_.waited(ask_for_update(), false)) && move_on();
  }

  bool hasty_update() {
    if (!guards_updates()) return true;
    if (!peer_update()) return false;
    network_.wait_for(tested_, kLongPause);
    // Reading a packet gives the end occasion to derive its next keys.
    return ping(0) && judge_.waited(ask_for_update(), true);
  }

  bool forged_phase(std::uint16_t variation) {
    PlaintextPacket packet = fresh_ping();
    packet.generation += variation % 2 ? 3 : 1;
    network_.provoke(tested_, variation % 2 ? seal(packet) : with_wrong_tag(seal(packet)),
                     "a forgery with the other key phase");
    return judge_.ignored_forgery(packet) &&
           judge_.kept_keys_after_forgery(send(fresh_ping(), "a PING"));
  }

  bool old_keys() {
    if (!peer_update()) return false;
    PlaintextPacket packet = fresh_ping();
    --packet.generation;
    judge_.refused_old_keys(send(packet, "a PING with old keys"));
    return false;
  }

  bool early_keys() {
    for (const PacketType level : {PacketType::initial, PacketType::handshake}) {
      const SentPacket* const real = exchange_.last(next_.sender, level);
      if (!real) return false;
      PlaintextPacket packet = *real;
      packet.dcid = next_.dcid;
      packet.number += 10;
      packet.payload = close_frame();
      network_.provoke(tested_, seal(packet, 1200), a_packet(level) + " with CONNECTION_CLOSE");
      if (!judge_.ignored_early_close(level)) return false;
    }
    return true;
  }

  bool violation(std::uint16_t variation) {
    PlaintextPacket packet = fresh_ping();
    packet.reserved_bits = variation % 4;
    if (packet.reserved_bits == 0) packet.payload.clear();
    send(packet, "a packet that breaks the protocol");
    judge_protocol_violation(network_.trial, exchange_, packet);
    return false;
  }

  Network& network_;
  const Exchange& exchange_;
  Role tested_;
  KeyUpdateJudge judge_;
  PlaintextPacket next_;
};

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

void play(const EndFactory& factory, const KeyUpdateCase& one, Trial& trial) {
  const Route route = playable(factory, one.route);
  trial.set_context(route.describe());
  Network network(factory, route, trial);
  if (!network || !network.finish() || !send_data_both_ways(network)) return;
  if (!one.tested) return take_turns(network, one.turns);
  const SentPacket* const model = network.exchange.last(peer_of(*one.tested), PacketType::one_rtt);
  if (!model || network.exchange.is_blind()) return;
  PeerStandIn peer(network, *model);
  for (const PeerStep& step : one.steps) {
    if (!peer.take(step)) return;
  }
}

}  // namespace quicvet::check
