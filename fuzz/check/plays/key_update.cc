// Life after the handshake.
#include "fuzz/check/judges/key_updates.h"
#include "fuzz/check/plays/play.h"

namespace quicvet::check {
namespace {

constexpr PacketType kOneRtt = PacketType::one_rtt;

class ConfirmedConnection {
 public:
  explicit ConfirmedConnection(Session& session)
      : session_(session),
        peer_(session.peer()),
        endpoint_(session.endpoint()),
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
      case Kind::hasty_update: return ask_for_hasty_update();
      case Kind::early_keys: early_keys(); break;
      case Kind::violation: violation(step.variation); return false;
    }
    return session_.state().is_open();
  }

 private:
  std::uint64_t& next_number() { return peer_.space(kOneRtt).next_number; }
  PlaintextPacket fresh_ping() { return peer_.packet(kOneRtt, frames::Ping{}); }
  const SentPacket& its_newest() const { return *peer_.exchange.last(session_.subject, kOneRtt); }

  PlaintextPacket send_ping(std::string_view what) {
    return session_.provoke(kOneRtt, what, [](const PlaintextPacket& one) { return seal(one); });
  }

  // An end may be without its next keys for three probe timeouts (RFC 9001 section 6.5). An
  // adapter's clock costs nothing, so there the wait allows for much slower timers.
  void outlast_timers() { session_.pause(endpoint_ ? 4 : 0.3); }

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
      const Trial::Blaming update_is_judged(session_.trial, {});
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

  // Brings the end to where either side may update: its data is acknowledged, and time has passed.
  bool settle() {
    if (endpoint_) endpoint_->send_data();
    if (endpoint_ || !is_fresh_ || its_newest().generation > 0) outlast_timers();
    return session_.answers_ping(kOneRtt);
  }

  bool update() { return settle() && move_on(); }

  // Whether it updated shows in the packets that follow.
  void ask_for_update() {
    if (!endpoint_->update_keys()) return;
    session_.trial.say("the ", session_.subject, " is asked for a key update");
    endpoint_->send_data();
    session_.pause(0.1);
    session_.trial.blame(its_newest().bytes);
  }

  // Some programs update after their first hundred packets, and some clients when told to.
  void tempt_to_update(const std::function<bool()>& has_updated) {
    constexpr int kRounds = 4;
    constexpr int kPingsARound = 30;
    for (int round = 0; round < kRounds && !has_updated(); ++round) {
      for (int count = 0; count < kPingsARound; ++count)
        session_.send(peer_.datagram_of({fresh_ping()}));
      session_.pause(0.08, has_updated);
    }
  }

  bool await_own_update() {
    if (session_.is_control) return session_.goes_on(kOneRtt);
    // A stack that leaves the check to its caller must have had a packet of its keys acknowledged.
    if (endpoint_ && !settle()) return false;
    if (endpoint_ && !endpoint_->send_data()) return true;
    if (endpoint_) session_.pause(0.1);
    const unsigned before = peer_.generation;
    const auto has_updated = [&] { return its_newest().generation > before; };
    peer_.follows_updates = false;
    endpoint_ ? ask_for_update() : tempt_to_update(has_updated);
    if (!has_updated()) {
      peer_.follows_updates = true;
      return session_.answers_ping(kOneRtt);
    }
    const SentPacket& first = its_newest();
    outlast_timers();
    if (!judge_.kept_old_keys(send_ping("a PING with the old keys"))) return false;
    const bool guards = session_.survey.stack.guards_key_update;
    if (guards) ask_for_update();
    peer_.follows_updates = true;
    return ((endpoint_ && !guards) || judge_.waited(first, false)) && move_on();
  }

  // The end is asked for an update though nothing that it sent after quicvet's was acknowledged.
  bool ask_for_hasty_update() {
    if (!session_.survey.stack.guards_key_update) return true;
    if (!settle()) return false;
    peer_.held_from = kOneRtt;
    if (!move_on()) return false;
    outlast_timers();
    // Reading a packet gives the end occasion to derive its next keys.
    if (!session_.answers_ping(kOneRtt)) return false;
    const SentPacket& before = its_newest();
    ask_for_update();
    peer_.held_from = PacketType::unknown;
    return judge_.waited(before, true);
  }

  void forged_phase(std::uint16_t variation) {
    const unsigned before = peer_.generation;
    const auto make = [&](PlaintextPacket& packet) {
      packet.generation += variation % 2 ? 3 : 1;
      return variation % 2 ? seal(packet) : with_wrong_tag(seal(packet));
    };
    const PlaintextPacket forgery =
        session_.provoke(kOneRtt, "a forgery with the other key phase", make);
    // A program may update at any time, so the keys with which it goes on prove nothing.
    if (judge_.ignored_forgery(forgery) && endpoint_) {
      peer_.generation = before;
      judge_.kept_keys_after_forgery(send_ping("a PING"));
    }
  }

  void old_keys() {
    if (!update()) return;
    const PlaintextPacket odd = session_.provoke(kOneRtt, "a PING with old keys", [](auto& packet) {
      --packet.generation;
      return seal(packet);
    });
    if (!endpoint_) await_verdict(session_, kOneRtt);
    judge_.refused_old_keys(odd);
  }

  void early_keys() {
    for (const PacketType level : {PacketType::initial, PacketType::handshake}) {
      session_.provoke(kOneRtt, a_packet(level) + " with CONNECTION_CLOSE", [&](auto& /*unused*/) {
        return seal(peer_.packet(level, frames::ConnectionClose{}), wire::kMinInitialDatagramSize);
      });
      if (!judge_.ignored_early_close(level)) return;
    }
  }

  void violation(std::uint16_t variation) {
    const auto bits = static_cast<std::uint8_t>(variation % 4);
    play(session_, {bits ? Send{kOneRtt, "a packet with reserved bits set", frames::Ping{}, {bits}}
                         : Send{kOneRtt, "a packet with no frames", {}},
                    RefusesPacket{}});
  }

  Session& session_;
  Peer& peer_;
  End* const endpoint_;  // Null for a program, which cannot be asked for anything.
  KeyUpdateJudge judge_;
  bool is_fresh_ = true;
};

}  // namespace

void play(Session& session, const KeyUpdateCase& one) {
  play(session, {Reach{kOneRtt}});
  ConfirmedConnection connection(session);
  for (const PeerStep& step : one.steps) {
    if (!connection.take(step)) return;
  }
}

}  // namespace quicvet::check
