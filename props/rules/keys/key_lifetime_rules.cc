#include <algorithm>

#include "lib/crypto/key_state.h"
#include "props/rules/keys/key_rules.h"
#include "props/rules/story.h"

namespace quicvet::rules {
namespace {

const Rule kLifetimes("keys.lifetimes");
const Rule kNumberSpaces("keys.number-spaces");

constexpr std::size_t kMaxHappenings = 32;

enum class Happening : std::uint8_t { got_keys, sent, opened, completed, confirmed, time_passed };

// The model is the history itself, searched anew for each question.
class History {
 public:
  static constexpr std::int64_t kTimeout = 10;

  explicit History(Role role) : is_client_(role == Role::client) {}

  void add(Happening what, PacketType type, std::uint64_t number, std::int64_t now) {
    entries_.push_back({what, type, number, now});
  }

  bool complete() const { return when(Happening::completed) || when(Happening::confirmed); }
  bool confirmed() const {
    return is_client_ ? when(Happening::confirmed).has_value() : complete();
  }

  bool may_seal(PacketType type) const {
    return holds(type) && (is_client_ || type != PacketType::zero_rtt);
  }

  bool may_open(PacketType type, std::int64_t now) const {
    if (type == PacketType::one_rtt && !complete()) return false;
    const bool late =
        now - when(Happening::opened, PacketType::one_rtt).value_or(now) >= 3 * kTimeout;
    return holds(type) && !(type == PacketType::zero_rtt && (is_client_ || late));
  }

  std::optional<PacketNumber> largest(PacketType type) const {
    const auto is_application = [](PacketType one) {
      return one == PacketType::zero_rtt || one == PacketType::one_rtt;
    };
    std::optional<PacketNumber> largest;
    for (const Entry& entry : entries_) {
      const bool same_space =
          entry.type == type || (is_application(entry.type) && is_application(type));
      if (entry.what == Happening::opened && same_space)
        largest = std::max(largest, {{entry.number}});
    }
    return largest;
  }

 private:
  struct Entry {
    Happening what;
    PacketType type;
    std::uint64_t number;
    std::int64_t time;
  };

  std::optional<std::int64_t> when(Happening what,
                                   std::optional<PacketType> type = std::nullopt) const {
    for (const Entry& entry : entries_) {
      if (entry.what == what && type.value_or(entry.type) == entry.type) return entry.time;
    }
    return std::nullopt;
  }

  bool holds(PacketType type) const {
    const bool given = when(Happening::got_keys, type).has_value();
    switch (type) {
      case PacketType::initial:
        return !when(is_client_ ? Happening::sent : Happening::opened, PacketType::handshake);
      case PacketType::handshake: return given && !confirmed();
      case PacketType::zero_rtt:
        return given && !(is_client_ && when(Happening::got_keys, PacketType::one_rtt));
      case PacketType::one_rtt: return given;
      default: return false;
    }
  }

  bool is_client_;
  std::vector<Entry> entries_;
};

Verdict state_follows_history(const crypto::KeyState& state, const History& history,
                              std::int64_t now) {
  QUICVET_CHECK(kLifetimes.expect_equal("confirmed", history.confirmed(), state.is_confirmed()));
  for (const PacketType type : kAllPacketTypes) {
    const bool seals = history.may_seal(type);
    const bool opens = history.may_open(type, now);
    QUICVET_CHECK(kLifetimes.expect(state.can_seal(type) == seals, "expected ", seals ? "" : "no ",
                                    "keys to seal ", type));
    QUICVET_CHECK(kLifetimes.expect(state.can_open(type, crypto::Time(now)) == opens, "expected ",
                                    opens ? "" : "no ", "keys to open ", type));
    QUICVET_CHECK(kNumberSpaces.expect(
        history.largest(type) == state.largest_received(type), "the largest number of ", type,
        ": expected ", history.largest(type), ", saw ", state.largest_received(type)));
  }
  return {};
}

}  // namespace

Verdict keys_live_as_long_as_they_should(Input input, std::string* story) {
  const Role role = bit(input.u8(), 0) ? Role::server : Role::client;
  crypto::KeyState state(role, crypto::Time(History::kTimeout));
  History history(role);
  std::int64_t now = (std::int64_t{1} << 32) - 2 * History::kTimeout;  // About to outgrow 32 bits.
  QUICVET_CHECK(state_follows_history(state, history, now));
  for (std::size_t count = 0; count < kMaxHappenings && !input.empty(); ++count) {
    const unsigned operation = input.u8();
    const unsigned argument = input.u8();
    const auto what = static_cast<Happening>((operation & 7) % 6);
    const PacketType type = kAllPacketTypes[(operation >> 3) % kAllPacketTypes.size()];
    switch (what) {
      case Happening::got_keys:
        narrate(story, role, " gets ", type, " keys");
        state.on_keys(type);
        break;
      case Happening::sent:
        narrate(story, role, " sends ", type);
        state.on_sent(type);
        break;
      case Happening::opened:
        narrate(story, role, " opens ", type, " ", argument);
        state.on_opened(type, {argument}, crypto::Time(now));
        break;
      case Happening::completed:
        narrate(story, "the handshake completes");
        state.on_handshake_complete();
        break;
      case Happening::confirmed:
        narrate(story, "the handshake is confirmed");
        state.on_handshake_confirmed();
        break;
      case Happening::time_passed:
        narrate(story, "the time is ", now += argument % 32, "; a probe timeout is ",
                History::kTimeout);
        break;
    }
    history.add(what, type, argument, now);
    QUICVET_CHECK(state_follows_history(state, history, now));
  }
  return {};
}

}  // namespace quicvet::rules
