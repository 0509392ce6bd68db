// One attempt at a case, and what is kept of it.
#pragma once

#include "fuzz/check/plays/targets.h"
#include "fuzz/check/subjects/running/turns.h"

namespace quicvet::check {

struct BrokenRule {
  Verdict verdict;
  bool needs_control;  // False for what the subject sent of its own accord.
  std::vector<Event> events = {};
};

// How the connection went, whatever the rules say.
struct Course {
  Seconds duration = {};
  bool is_slow = false;  // It took far longer than a handshake does.
  bool has_completed = false;
  bool is_open = false;
  bool has_left = false;  // The subject ended, or closed for a reason of its own.
  Seconds silence = {};   // The longest that it answered nothing that quicvet sent.
  bool went_well = false;
};

struct CaseRecord {
  std::string case_name = {};
  std::optional<Route> route = {};  // None if no connection began.
  std::vector<BrokenRule> broken = {};
  std::optional<Inconclusive> doubt = {};
  Checks checks = {};
  Course course = {};
  std::optional<Ending> ending = {};
  std::string story = {};
  std::vector<Event> events = {};  // The last odd packet that quicvet sent is marked.
  Buffer capture = {};
};

struct Playing {
  int patience = 1;  // As a multiple of the least.
  bool is_control = false;
  Seconds least_duration = {};  // A connection that is open is kept so long.
  bool needs_capture = false;   // Even if all goes well.
  // It is asked once the case has its name, and before anything is sent.
  std::function<bool(const std::string& case_name)> is_left_out = {};
};

CaseRecord play_once(const Survey& survey, const LinkMaker& make_link, const PeerTarget& target,
                     Bytes input, const Playing& how = {});

// The route of the case, if it is a plain handshake: one that nothing disturbs.
std::optional<Route> plain_route(const Survey& survey, const PeerTarget& target, Bytes input);

// Whether it is one of the rules on the keys with which an end protects its packets.
bool is_about_keys(const Verdict& verdict);

}  // namespace quicvet::check
