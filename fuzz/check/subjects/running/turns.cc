#include "fuzz/check/subjects/running/turns.h"

#include <condition_variable>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

#include "fuzz/os/process.h"
#include "fuzz/os/terminal.h"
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

void sleep_for(Seconds time) {
  constexpr Clock::duration kLongestSleep = std::chrono::milliseconds(100);
  const OthersTurn waiting;
  for (const auto end = time_after(time); Clock::now() < end && !interrupted();)
    std::this_thread::sleep_for(std::min(end - Clock::now(), kLongestSleep));
}

void side_by_side(unsigned count, const std::function<void()>& work,
                  const std::function<void()>& attend, std::exception_ptr& failure) {
  const auto in_turn = [&](const std::function<void()>& task) {
    const OwnTurn own;
    try {
      task();
    } catch (...) {
      failure = std::current_exception();
    }
  };
  std::mutex counting;
  std::condition_variable has_ended;
  std::size_t ended = 0;
  std::vector<std::jthread> threads;
  threads.reserve(count);
  try {
    while (threads.size() < count) {
      threads.emplace_back([&] {
        in_turn(work);
        const std::lock_guard lock(counting);
        ++ended;
        has_ended.notify_one();
      });
    }
  } catch (const std::system_error& error) {
    warn(text("fewer cases run at once, as a thread cannot start: ", error.what()));
    if (threads.empty()) in_turn(work);
  }
  const auto are_done = [&] {
    std::unique_lock lock(counting);
    return has_ended.wait_for(lock, std::chrono::milliseconds(50),
                              [&] { return ended == threads.size(); });
  };
  while (!are_done()) in_turn(attend);
}

Checks take_checks() {
  count_own_checks();
  return std::exchange(own_checks, {});
}

}  // namespace quicvet::check
