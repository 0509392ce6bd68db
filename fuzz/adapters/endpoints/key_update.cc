// Life after the handshake. The input is a Setup, a mode, and steps of three bytes. In modes 0 and
// 1 the suite takes the place of the peer of the client or the server; in mode 2 both ends stay.
#include "fuzz/adapters/endpoints/probes.h"
#include "fuzz/adapters/stateless/parameters.h"

namespace quicvet::adapters {
namespace {

using namespace std::chrono_literals;

const Rule kUpdateFollowed("stack.key-update-followed");
const Rule kOldKeysKept("stack.key-update-keeps-old-keys");
const Rule kDelayedRead("stack.key-update-reordering");
const Rule kOldKeysRefused("stack.key-update-order");
const Rule kUpdateWaits("stack.key-update-waits");
// "A subsequent key update" can be read as one after the endpoint's own.
const Rule kFollowerWaits("stack.key-update-waits-after-peer");
const Rule kKeysDiscarded("stack.early-keys-discarded");
const Rule kSurvivesUpdates("stack.key-update-survived");

constexpr std::size_t kMaxSteps = 24;
// More than three probe timeouts (RFC 9001 section 6.5) at this network's round-trip time.
constexpr auto kLongPause = 5000ms;

enum class Step : std::uint8_t {
  ping,
  overtaken_ping,
  peer_update,
  own_update,
  forged_phase,
  old_keys,
  hasty_update,
  early_keys,
  violation,
};
constexpr std::size_t kSteps = 9;

// The suite in the place of one end's peer. Each step returns whether another can follow.
class StandIn {
 public:
  StandIn(Bench& bench, Role role, const Sent& model)
      : bench_(bench), role_(role), stack_(bench.end(role)), next_(model) {}

  bool step(Step step, std::uint16_t detail) {
    switch (step) {
      case Step::ping: return ping(detail);
      case Step::overtaken_ping: return overtaken_ping(detail);
      case Step::peer_update: return peer_update();
      case Step::own_update: return own_update();
      case Step::forged_phase: return forged_phase(detail);
      case Step::old_keys: return old_keys();
      case Step::hasty_update: return hasty_update();
      case Step::early_keys: return early_keys();
      case Step::violation: return violation(detail);
    }
    return false;
  }

  // Acknowledges the stack's newest run of packets.
  void acknowledge() {
    const Sent* const newest = bench_.tap.last(role_, PacketType::one_rtt);
    if (!newest || newest->generation != next_.generation) return;
    std::uint64_t lowest = newest->number;
    const auto& packets = bench_.tap.packets();
    for (auto one = packets.rbegin(); one != packets.rend(); ++one) {
      if (one->sender == role_ && one->type == newest->type && one->number + 1 == lowest) --lowest;
    }
    Plain packet = fresh_ping();
    packet.payload = ack_frame(lowest, newest->number);
    bench_.give(role_, seal(packet), "an ACK");
    bench_.take(role_);
  }

 private:
  Plain fresh_ping(std::uint64_t gap = 0) {
    next_.number += 1 + gap;
    next_.payload = ping_frame();
    return next_;
  }

  // The packet that acknowledges it, if there is one.
  const Sent* send(const Plain& packet, std::string_view what) {
    bench_.provoke(role_, seal(packet),
                   text(what, " (#", packet.number, ", update ", packet.generation, ")"));
    return bench_.tap.acknowledgment_of(packet);
  }

  bool expect(const Rule& rule, bool holds, std::string_view otherwise) {
    return !bench_.tap.is_blind() &&
           bench_.trial.expect(rule, holds, "the ", role_, " ", otherwise,
                               stack_.is_open() ? "" : " and " + stack_.state());
  }

  // Leaves nothing unacknowledged, and waits until another key update is in order.
  void rest() {
    stack_.send_data();
    bench_.take(role_);
    acknowledge();
    stack_.advance(kLongPause);
    bench_.take(role_);
    acknowledge();
  }

  // The gap is `detail`'s low 12 bits, shifted by the others. The number is as short as it can be.
  bool ping(std::uint16_t detail) {
    const PacketNumber largest{next_.number};
    Plain packet = fresh_ping(std::uint64_t{detail & 0xfffU} << (detail >> 12));
    packet.number_size = wire::packet_number_size({packet.number}, largest).value();
    return expect(kGenuineAcknowledged, send(packet, "a PING"),
                  "did not acknowledge a 1-RTT packet");
  }

  // The two numbers lie on either side of a multiple of 256, and the lower one comes late.
  bool overtaken_ping(std::uint16_t detail) {
    Plain late = fresh_ping((next_.number | 0xff) + 0x100 - next_.number - 1);
    late.number_size = 1;
    if (!send(fresh_ping(detail % 2), "a PING")) return false;
    return expect(kGenuineAcknowledged, send(late, "a late PING"),
                  "did not acknowledge a 1-RTT packet that another overtook");
  }

  // Sends a packet of the next keys, after one of the present keys that it overtakes.
  bool move_on() {
    const Plain late = fresh_ping();
    ++next_.generation;
    const Plain first = fresh_ping();
    bench_.give(role_, seal(first), "a PING with updated keys");
    send(late, "a PING that it overtook");
    const Sent* const answer = bench_.tap.acknowledgment_of(first);
    if (!expect(kUpdateFollowed, answer && answer->generation == next_.generation,
                text("did not acknowledge, with new keys, a key update in ", next_.spec->number))) {
      return false;
    }
    expect(kDelayedRead, bench_.tap.acknowledgment_of(late),
           "dropped a packet that a key update overtook");
    return stack_.is_open();
  }

  bool peer_update() {
    if (!ping(0)) return false;
    rest();
    return move_on();
  }

  // Whether the stack's packets now have newer keys than before.
  bool ask_for_update() {
    const Sent* const before = bench_.tap.last(role_, PacketType::one_rtt);
    if (!stack_.update_keys()) return false;
    bench_.trial.say("the ", role_, " is asked for a key update");
    stack_.send_data();
    bench_.take(role_);
    const Sent* const newest = bench_.tap.last(role_, PacketType::one_rtt);
    return before && newest->generation > before->generation;
  }

  bool own_update() {
    if (!ping(0)) return false;
    rest();
    if (!stack_.send_data()) return true;
    bench_.take(role_);
    acknowledge();
    if (!ask_for_update()) return !bench_.tap.is_blind();
    stack_.advance(kLongPause);
    bench_.take(role_);
    if (!expect(kOldKeysKept, send(fresh_ping(), "a PING with the old keys"),
                "dropped its old keys before the peer had followed its key update")) {
      return false;
    }
    if (bench_.subject.of(role_).has(QUICVET_GUARDS_KEY_UPDATE) &&
        !expect(kUpdateWaits, !ask_for_update(),
                "started a second key update with its first unacknowledged")) {
      return false;
    }
    return move_on();
  }

  bool hasty_update() {
    if (!bench_.subject.of(role_).has(QUICVET_GUARDS_KEY_UPDATE)) return true;
    if (!peer_update()) return false;
    stack_.advance(kLongPause);
    bench_.take(role_);
    // Reading a packet gives the stack occasion to derive its next keys.
    if (!ping(0)) return false;
    return expect(kFollowerWaits, !ask_for_update(),
                  "started a key update with no packet of its current keys acknowledged");
  }

  // Next keys and a wrong tag, or keys that lie three updates ahead.
  bool forged_phase(std::uint16_t detail) {
    Plain packet = fresh_ping();
    packet.generation += detail % 2 ? 3 : 1;
    bench_.provoke(role_, detail % 2 ? seal(packet) : with_bad_tag(seal(packet)),
                   "a forgery with the other key phase");
    const bool is_unmoved = stack_.is_open() && !bench_.tap.acknowledgment_of(packet);
    if (!expect(kForgeryIgnored, is_unmoved, "acted on a forgery with the other key phase"))
      return false;
    const Sent* const answer = send(fresh_ping(), "a PING");
    return expect(kForgeryIgnored, answer && answer->generation == next_.generation,
                  "changed its keys on a forgery with the other key phase");
  }

  bool old_keys() {
    if (!peer_update()) return false;
    Plain packet = fresh_ping();
    --packet.generation;
    expect(kOldKeysRefused, !send(packet, "a PING with old keys"),
           "took a packet with old keys and a higher number than one with new keys");
    if (const quicvet_outcome outcome = stack_.outcome(); outcome.state == QUICVET_CLOSED) {
      judge_close_code(bench_.trial, ErrorCode::key_update_error, outcome.error_code);
    }
    return false;
  }

  bool early_keys() {
    for (const PacketType level : {PacketType::initial, PacketType::handshake}) {
      const Sent* const real = bench_.tap.last(peer_of(role_), level);
      if (!real) return false;
      Plain packet = *real;
      packet.dcid = next_.dcid;
      packet.number += 10;
      packet.payload = close_frame();
      const std::string what = text(a_packet(level), " with CONNECTION_CLOSE");
      bench_.provoke(role_, seal(packet, 1200), what);
      if (!expect(kKeysDiscarded, stack_.is_open(), "read " + what)) return false;
    }
    return true;
  }

  bool violation(std::uint16_t detail) {
    Plain packet = fresh_ping();
    packet.reserved_bits = detail % 4;
    if (packet.reserved_bits == 0) packet.payload.clear();
    send(packet, "a packet that breaks the protocol");
    judge_protocol_violation(bench_, role_, packet);
    return false;
  }

  Bench& bench_;
  Role role_;
  Peer& stack_;
  Plain next_;
};

void stand_in(Bench& bench, Role role, rules::Input& input) {
  const Sent* const model = bench.tap.last(peer_of(role), PacketType::one_rtt);
  if (!model || bench.tap.is_blind()) return;
  StandIn peer(bench, role, *model);
  for (std::size_t count = 0; count < kMaxSteps && !input.empty(); ++count) {
    const auto step = static_cast<Step>(input.u8() % kSteps);
    if (!peer.step(step, input.u16())) return;
  }
}

// A step is who acts (odd: the server), whether it updates its keys (odd), and the fate of what it
// sends: 1 lost, 2 late, 3 twice, else delivered.
void run_both_ends(Bench& bench, rules::Input& input) {
  std::array<Flight, 2> delayed;
  for (std::size_t count = 0; count < kMaxSteps && !input.empty() && !bench.tap.is_blind();
       ++count) {
    const std::size_t actor = input.u8() % 2;
    const Role role = actor ? Role::server : Role::client;
    if (input.u8() % 2) {
      // The update is in order once both ends have had data acknowledged, and some time has passed.
      for (const auto pause : {kLongPause, kLongPause}) {
        bench.end(Role::client).send_data();
        bench.end(Role::server).send_data();
        bench.finish();
        bench.wait(pause);
      }
      bench.finish();
      if (bench.end(role).update_keys())
        bench.trial.say("the ", role, " is asked for a key update");
    }
    bench.end(role).send_data();
    const Flight flight = bench.take(role);
    const std::uint8_t fate = input.u8() % 4;
    if (fate == 1 || fate == 2) bench.trial.say(fate == 1 ? "that is lost" : "that is held up");
    if (fate == 2) delayed.at(actor) = flight;
    if (fate == 1 || fate == 2) continue;
    bench.give(peer_of(role), flight);
    bench.give(peer_of(role), fate == 3 ? flight : std::exchange(delayed.at(actor), {}));
  }
  if (!bench.tap.is_blind()) bench.expect_finish(kSurvivesUpdates);
}

void run_key_update(const Subject& subject, Bytes bytes, Trial& trial) {
  rules::Input input(bytes);
  const Setup setup = Setup::read(subject, input);
  trial.set_context(setup.describe());
  Bench bench(subject, setup, trial);
  if (!bench || !bench.finish()) return;
  bench.end(Role::client).send_data();
  bench.end(Role::server).send_data();
  if (!bench.finish()) return;
  switch (input.u8() % 3) {
    case 0: return stand_in(bench, Role::client, input);
    case 1: return stand_in(bench, Role::server, input);
    default: return run_both_ends(bench, input);
  }
}

Battery key_update_battery(const Subject& subject) {
  const Buffer by_turns{2, 0, 1, 0, 1, 1, 0, 0, 1, 2, 0, 0, 0, 1, 1, 1, 1, 0, 3};
  const Battery setups = Setup::without(subject, Setup::retry | Setup::negotiates);
  Battery battery;
  for (Buffer setup : setups) {
    for (std::uint8_t suite = 1; suite <= 4; ++suite) {
      setup.back() = suite;
      battery.push_back(joined(setup, by_turns));
    }
  }
  Battery stories = choices(kSteps);
  stories.insert(stories.end(),
                 {{0, 0x00, 0x7e, 0, 0x00, 0x80, 0, 0x48, 0x00, 0, 0xff, 0xff, 1, 0, 1},
                  {2, 0, 0, 3, 0, 0, 2, 0, 0, 2, 0, 0},
                  {4, 0, 1, 2, 0, 0, 4, 0, 0, 3, 0, 0, 4, 0, 1},
                  {8, 0, 1},
                  {8, 0, 2}});
  for (Buffer& input : product(setups, product(choices(2), stories))) battery.push_back(input);
  return battery;
}

}  // namespace

const Target kKeyUpdateTarget{"key_update", can_connect, key_update_battery, run_key_update};

}  // namespace quicvet::adapters
