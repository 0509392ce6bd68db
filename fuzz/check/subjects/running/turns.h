// Cases run side by side, a thread each, but take turns: one computes while the others wait for
// datagrams. So nothing else needs a lock, and each case knows which rules it has put to the test.
#pragma once

#include <cstdint>
#include <map>
#include <string>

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

// By id, the checks that this thread has made since it last asked.
using Checks = std::map<std::string, std::uint64_t>;
Checks take_checks();

}  // namespace quicvet::check
