#include "fuzz/check/subjects/running/turns.h"

#include <mutex>
#include <utility>

#include "props/rules/rule.h"

namespace quicvet::check {
namespace {

std::mutex turn;
thread_local bool has_turn = false;
thread_local Checks own_checks;

void count_own_checks() {
  static const std::vector<const rules::Rule*> all = rules::Rule::all();
  static std::vector<std::uint64_t> counted(all.size());
  for (std::size_t index = 0; index < all.size(); ++index) {
    const std::uint64_t now = all[index]->checks();
    if (now == counted[index]) continue;
    own_checks[std::string(all[index]->entry.id)] += now - std::exchange(counted[index], now);
  }
}

void take_turn() {
  turn.lock();
  has_turn = true;
}

void end_turn() {
  count_own_checks();
  has_turn = false;
  turn.unlock();
}

}  // namespace

OwnTurn::OwnTurn() { take_turn(); }

OwnTurn::~OwnTurn() { end_turn(); }

OthersTurn::OthersTurn() : had_turn_(has_turn) {
  if (had_turn_) end_turn();
}

OthersTurn::~OthersTurn() {
  if (had_turn_) take_turn();
}

Checks take_checks() {
  count_own_checks();
  return std::exchange(own_checks, {});
}

}  // namespace quicvet::check
