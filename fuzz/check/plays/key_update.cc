// Life after the handshake.
#include "fuzz/check/judges/key_updates.h"
#include "fuzz/check/plays/play.h"

namespace quicvet::check {
namespace {

constexpr PacketType kOneRtt = PacketType::one_rtt;

// After each step the connection is open if another can follow.
class ConfirmedConnection {
 public:
  explicit ConfirmedConnection(Session& session)
      : session_(session),
        peer_(session.peer()),
        judge_(session.trial, peer_.exchange, session.subject) {}

  // Returns whether another step can follow.
  bool take(const PeerStep& step) {
    switch (step.kind) {
      using Kind = PeerStep::Kind;
      case Kind::ping: ping(step.variation); break;
      case Kind::overtaken_ping: overtaken_ping(step.variation); break;
      case Kind::peer_update: return update();
      case Kind::own_update: return await_own_update();
      case Kind::forged_phase: forged_phase(step.variation); break;
      case Kind::old_keys: old_keys(); return false;
      case Kind::hasty_update: break;  // A program cannot be asked for an update.
      case Kind::early_keys: early_keys(); break;
      case Kind::violation: violation(step.variation); return false;
    }
    return session_.state().is_open();
  }

 private:
  std::uint64_t& next_number() { return peer_.space(kOneRtt).next_number; }
  PlaintextPacket fresh_ping() { return peer_.packet(kOneRtt, ping_frame()); }
  unsigned its_generation() const {
    return peer_.exchange.last(session_.subject, kOneRtt)->generation;
  }

  // The number is as short as it can be. The packet just before has been acknowledged, or one of
  // the few before that.
  void ping(std::uint16_t variation) {
    const std::uint64_t gap = std::uint64_t{variation & 0xfffU} << (variation >> 12);
    const auto make = [&](PlaintextPacket& packet) {
      const SentPacket* const known = peer_.exchange.last_where([&](const SentPacket& one) {
        return one.sender == peer_.role && one.type == kOneRtt && session_.is_acknowledged(one);
      });
      packet.number += gap;
      next_number() = packet.number + 1;
      packet.number_size =
          wire::packet_number_size({packet.number}, PacketNumber{known->number}).value_or(4);
      return seal(packet);
    };
    judge_.took(session_.provoke(kOneRtt, "a PING", make), false);
  }

  // The two numbers lie on either side of a multiple of 256, and the lower one comes late. An end
  // may refuse what is older than an ACK that it knows has arrived, so none is acknowledged.
  void overtaken_ping(std::uint16_t variation) {
    peer_.held_from = kOneRtt;
    const auto make = [&](PlaintextPacket& late) {
      late.number = (late.number | 0xff) + 0x100;
      late.number_size = 1;
      // One byte is legal only this close to an acknowledged number (RFC 9000 section 17.1).
      constexpr std::uint64_t kWithinWindow = 100;
      next_number() = late.number - kWithinWindow;
      session_.answers_ping(kOneRtt);
      next_number() = late.number + 1 + variation % 2;
      session_.send(fresh_ping());
      return seal(late);
    };
    judge_.took(session_.provoke(kOneRtt, "a late PING", make), true);
    peer_.held_from = PacketType::unknown;
  }

  // Sends packets of the next keys, after one of the present keys that they overtake.
  bool move_on() {
    const PlaintextPacket late = fresh_ping();
    if (!session_.is_control) ++peer_.generation;
    std::vector<PlaintextPacket> sent;
    const auto send = [&] {
      session_.send(sent.emplace_back(fresh_ping()), "a PING with updated keys");
      session_.send(late, "a PING that it overtook");
    };
    const auto taken = [&] {
      return std::ranges::find_if(sent, [&](auto& one) { return session_.is_acknowledged(one); });
    };
    send();
    send();
    if (session_.until([&] { return taken() != sent.end(); }, send)) session_.answers_ping(kOneRtt);
    is_fresh_ = false;
    return judge_.followed_update(taken() == sent.end() ? sent[0] : *taken(), late) &&
           session_.state().is_open();
  }

  bool update() {
    // An end may be without its next keys for three probe timeouts (RFC 9001 section 6.5).
    if (!is_fresh_ || its_generation() > 0) session_.pause(0.3);
    return session_.answers_ping(kOneRtt) && move_on();
  }

  // Some stacks update after their first hundred packets, and some clients when told to.
  bool await_own_update() {
    constexpr int kRounds = 4;
    constexpr int kPingsARound = 30;
    if (session_.is_control) return session_.goes_on(kOneRtt);
    const unsigned before = peer_.generation;
    const auto has_updated = [&] { return its_generation() > before; };
    peer_.follows_updates = false;
    for (int round = 0; round < kRounds && !has_updated(); ++round) {
      for (int count = 0; count < kPingsARound; ++count)
        session_.send(peer_.datagram_of({fresh_ping()}));
      session_.pause(0.08, has_updated);
    }
    if (!has_updated()) {
      peer_.follows_updates = true;
      return session_.answers_ping(kOneRtt);
    }
    const SentPacket& first = *peer_.exchange.last(session_.subject, kOneRtt);
    session_.pause(0.3);
    const bool has_kept = judge_.kept_old_keys(
        session_.provoke(kOneRtt, "a PING with the old keys", [](auto& one) { return seal(one); }));
    peer_.follows_updates = true;
    return has_kept && judge_.waited(first, false) && move_on();
  }

  // An end may update at any time, so which keys it goes on with proves nothing.
  void forged_phase(std::uint16_t variation) {
    judge_.ignored_forgery(
        session_.provoke(kOneRtt, "a forgery with the other key phase", [&](auto& packet) {
          packet.generation += variation % 2 ? 3 : 1;
          return variation % 2 ? seal(packet) : with_wrong_tag(seal(packet));
        }));
  }

  void old_keys() {
    if (!update()) return;
    const PlaintextPacket odd = session_.provoke(kOneRtt, "a PING with old keys", [](auto& packet) {
      --packet.generation;
      return seal(packet);
    });
    await_verdict(session_, odd);
    judge_.refused_old_keys(odd);
  }

  void early_keys() {
    for (const PacketType level : {PacketType::initial, PacketType::handshake}) {
      session_.provoke(kOneRtt, a_packet(level) + " with CONNECTION_CLOSE", [&](auto& /*unused*/) {
        return seal(peer_.packet(level, close_frame()), wire::kMinInitialDatagramSize);
      });
      if (!judge_.ignored_early_close(level)) return;
    }
  }

  void violation(std::uint16_t variation) {
    const PlaintextPacket odd = session_.provoke(
        kOneRtt, variation % 4 ? "a packet with reserved bits set" : "a packet with no frames",
        [&](auto& packet) {
          packet.reserved_bits = variation % 4;
          if (packet.reserved_bits == 0) packet.payload.clear();
          return seal(packet);
        });
    await_verdict(session_, odd);
    judge_protocol_violation(session_.trial, peer_.exchange, odd);
  }

  Session& session_;
  Peer& peer_;
  KeyUpdateJudge judge_;
  bool is_fresh_ = true;
};

}  // namespace

void play(Session& session, const KeyUpdateCase& one) {
  session.open(one.route);
  session.reach(kOneRtt);
  ConfirmedConnection connection(session);
  for (const PeerStep& step : one.steps) {
    if (!connection.take(step)) return;
  }
}

}  // namespace quicvet::check
