// The rules on keys and their updates.
#include <algorithm>

#include "fuzz/capture/judges/connection_judge.h"

namespace quicvet::capture {
namespace {

using rules::rule_for_keys;

constexpr std::size_t kGenerationsKept = 4;

}  // namespace

void ConnectionJudge::judge_wrong_keys() {
  const DissectedPacket& packet = *packet_;
  if (packet.unopened != Unopened::wrong_tag ||
      (packet.version && find_version(*packet.version) == nullptr))
    return;
  if (const auto& mistake = packet.key_mistake) {
    const bool is_first = sender_ == Role::client && !own().has_sent_hello;
    own().wrong_tags_in_a_row = 3;
    blame(rule_for_keys(packet.type, mistake->is_in_key_update)
              .expect(false, "the ", sender_, "'s ", packet.type, " packet opens only with ",
                      mistake->words)
              .in_case(sender_, "-", packet.type, "-in-", as_sent().version),
          packet.type != PacketType::initial ? kCertain
          : is_first                         ? kFirstToOpen
                                             : kForgeable);
  } else if (packet.type == PacketType::one_rtt && ++own().wrong_tags_in_a_row == 3) {
    blame(rule_for_keys(packet.type, false)
              .expect(false, "three 1-RTT packets of the ", sender_,
                      " in a row do not open, and no known mistake fits")
              .in_case(sender_, "-", packet.type, "-in-", as_sent().version),
          kForgeable);
  }
}

void ConnectionJudge::judge_right_keys() {
  static_cast<void>(rule_for_keys(packet_->type, packet_->key_generation > 0U).expect(true));
  if (packet_->type != PacketType::one_rtt) return;
  own().wrong_tags_in_a_row = 0;
  const std::uint64_t generation = packet_->key_generation.value_or(0);
  auto& generations = own().generations;
  own().has_gap |= packet_number() != (own().last_number ? *own().last_number + 1 : 0);
  own().last_number = packet_number();
  own().generation_before = generations.empty() ? 0 : generations.rbegin()->first;
  // The peer must use a generation of keys before the next may start. Its packet may be missing.
  if (!own().has_gap && peer().last_number && generation > peer().generations.rbegin()->first + 1) {
    if (generation > own().generation_before + 1) {
      const rules::KeysTried next{packet_->type, as_sent().version, true};
      blame(packet_opens(rules::SeenIn::single_case, sender_, next, false), kOtherCause);
    } else if (generation > own().generation_before && !peer().has_gap) {
      blame(judges::judge_key_update(sender_, false, false), kOtherCause);
    }
  }
  for (const auto& [other, numbers] : generations) {
    if (other == generation) continue;
    // The receiver can tell only if the newer keys reached it first.
    blame(other < generation ? judges::judge_key_order(sender_, numbers.highest, packet_number())
                             : judges::judge_key_order(sender_, packet_number(), numbers.lowest),
          kCertain, "receiver", kOtherCause);
  }
  Numbers& numbers =
      generations.try_emplace(generation, Numbers{packet_number(), packet_number()}).first->second;
  numbers = {std::min(numbers.lowest, packet_number()), std::max(numbers.highest, packet_number())};
  if (generations.size() > kGenerationsKept) generations.erase(generations.begin());
}

void ConnectionJudge::judge_acknowledgment(std::uint64_t largest) {
  // What the capture shows of the keys of the packets acknowledged: the newest had at least the
  // first, and those before at most the second.
  std::uint64_t newest = 0;
  std::optional<std::uint64_t> before =
      own().largest_acknowledged ? std::nullopt : std::optional<std::uint64_t>(0);
  for (const auto& [generation, numbers] : peer().generations) {
    if (numbers.lowest <= largest) newest = generation;
    if (!before && own().largest_acknowledged <= numbers.highest) before = generation;
  }
  const bool has_acknowledged = own().largest_acknowledged.has_value();
  own().largest_acknowledged = std::max(own().largest_acknowledged, std::optional(largest));
  if (newest == 0) return;
  // RFC 9001 section 6.2.
  blame(judges::kUpdateFollowed
            .expect(packet_->key_generation >= newest, "the ", sender_,
                    " acknowledged new keys under old ones")
            .in_case(sender_, "-acknowledges-under-old-keys"),
        kCertain, "the receiver may close");

  // RFC 9001 section 6.1. With all of this end's packets at hand, no earlier ACK frame is missing.
  if (own().has_gap || !before || own().generation_before >= newest) return;
  const bool has_waited = *before + 1 >= newest && (has_acknowledged || newest == 1);
  const bool after_peer_update = newest > 1 && own().generation_before + 1 == newest;
  const Role updater = sender_ = peer_of(sender_);
  blame(judges::judge_key_update(updater, after_peer_update, has_waited), kCertain);
  sender_ = peer_of(updater);
}

}  // namespace quicvet::capture
