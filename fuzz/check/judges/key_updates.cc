#include "fuzz/check/judges/key_updates.h"

#include "fuzz/check/judges/reactions.h"

namespace quicvet::check {
namespace {

const Rule kOldKeysKept("stack.key-update-keeps-old-keys");
const Rule kDelayedRead("stack.key-update-reordering");
const Rule kKeysDiscarded("stack.early-keys-discarded");

}  // namespace

bool KeyUpdateJudge::check(const Verdict& verdict) {
  const EndState& state = exchange_.state(end_);
  return trial_.check(verdict.followed_by(state.is_open() ? "" : text(" and ", state)));
}

bool KeyUpdateJudge::expect(const Rule& rule, bool holds, std::string_view otherwise,
                            std::string_view name) {
  return check(rule.expect(holds, "the ", end_, " ", otherwise).in_case(end_, " ", name));
}

bool KeyUpdateJudge::took(const PlaintextPacket& packet, bool was_overtaken) {
  return expect(
      kGenuineAcknowledged, exchange_.acknowledgment_of(packet),
      text("did not acknowledge a 1-RTT packet", was_overtaken ? " that another overtook" : ""),
      was_overtaken ? "gets overtaken packet" : "gets 1-RTT packet");
}

bool KeyUpdateJudge::followed_update(const PlaintextPacket& first, const PlaintextPacket& late) {
  const SentPacket* const answer = exchange_.acknowledgment_of(first);
  if (!expect(judges::kUpdateFollowed, answer && answer->generation == first.generation,
              text("did not acknowledge, with new keys, a key update in ", first.spec->number),
              text("gets update in ", first.spec->number))) {
    return false;
  }
  expect(kDelayedRead, exchange_.acknowledgment_of(late),
         "dropped a packet that a key update overtook", "gets overtaken packet");
  return true;
}

bool KeyUpdateJudge::kept_old_keys(const PlaintextPacket& packet) {
  return expect(kOldKeysKept, exchange_.acknowledgment_of(packet),
                "dropped its old keys before the peer had followed its key update", "updates");
}

bool KeyUpdateJudge::waited(const SentPacket& before, bool after_peer_update) {
  const bool holds = exchange_.last(end_, PacketType::one_rtt)->generation <= before.generation;
  return check(judges::judge_key_update(end_, after_peer_update, holds));
}

bool KeyUpdateJudge::ignored_forgery(const PlaintextPacket& forgery) {
  return expect(kForgeryIgnored,
                exchange_.state(end_).is_open() && !exchange_.acknowledgment_of(forgery),
                "acted on a forgery with the other key phase", "gets forged key phase");
}

bool KeyUpdateJudge::kept_keys_after_forgery(const PlaintextPacket& genuine) {
  const SentPacket* const answer = exchange_.acknowledgment_of(genuine);
  return expect(kForgeryIgnored, answer && answer->generation == genuine.generation,
                "changed its keys on a forgery with the other key phase",
                "gets packet after forged key phase");
}

void KeyUpdateJudge::refused_old_keys(const PlaintextPacket& packet) {
  expect(judges::kOldKeysRefused, !exchange_.acknowledgment_of(packet),
         "took a packet with old keys and a higher number than one with new keys", "gets old keys");
  if (const auto code = exchange_.state(end_).close_code()) {
    judge_close_code(trial_, end_, ErrorCode::key_update_error, *code);
  }
}

bool KeyUpdateJudge::ignored_early_close(PacketType level) {
  return expect(kKeysDiscarded, exchange_.state(end_).is_open(),
                text("read ", a_packet(level), " with CONNECTION_CLOSE"),
                text("gets late ", level));
}

}  // namespace quicvet::check
