// Cases run side by side, a thread each, but take turns: one computes while the others wait for
// datagrams. So nothing else needs a lock, and each case knows which rules it has put to the test.
#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <map>
#include <string>

#include "fuzz/os/clock.h"

namespace quicvet::check {

// The calling thread has the turn while this lives.
class OwnTurn {
 public:
  OwnTurn();
  OwnTurn(const OwnTurn&) = delete;
  OwnTurn& operator=(const OwnTurn&) = delete;
  ~OwnTurn();
};

// It gives the turn away, if it has it, while this lives.
class OthersTurn {
 public:
  OthersTurn();
  OthersTurn(const OthersTurn&) = delete;
  OthersTurn& operator=(const OthersTurn&) = delete;
  ~OthersTurn();

 private:
  bool had_turn_;
};

// Others have the turn meanwhile. An interrupt cuts it short.
void sleep_for(Seconds time);

// Runs `work` in `count` threads, or in as many as the system allows, and `attend` in this one
// every 50 ms until they are done. What either throws is put in `failure`, for the others to see.
void side_by_side(unsigned count, const std::function<void()>& work,
                  const std::function<void()>& attend, std::exception_ptr& failure);

// By id, the checks that this thread has made since it last asked.
using Checks = std::map<std::string, std::uint64_t>;
Checks take_checks();

}  // namespace quicvet::check
