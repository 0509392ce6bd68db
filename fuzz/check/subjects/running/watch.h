// Keeps an eye on a server beside the cases, and tells one that has stopped from one that is slow.
#pragma once

#include "fuzz/check/subjects/running/probe.h"
#include "fuzz/check/subjects/running/server_program.h"

namespace quicvet::check {

// For so long a server that is free to run must answer nothing, before it counts as hung.
inline constexpr int kSecondsOfAHang = 15;

struct Stop {
  enum Kind : std::uint8_t {
    ended,      // Its process has, or has reported a crash.
    gone,       // Nothing listens at its port.
    restarted,  // Nothing listened for a while.
    forgot,     // It takes new connections, but has dropped the long-lived one without a word.
    hung,       // It answers nothing, though its process is free to run.
    silent,     // It answers no first flight, and nothing shows why.
  };

  Kind kind;
  Ending ending = {};
  Seconds silence = {};  // For how long it has answered no first flight.
};

class ServerWatch {
 public:
  // `started` is null unless quicvet has started the server. `recovery_time` is how long a
  // supervisor may take to start it again.
  ServerWatch(const Survey& survey, const LinkMaker& make_link, ServerProgram* started,
              bool keeps_connection, Seconds recovery_time)
      : program(started),
        survey_(survey),
        make_link_(make_link),
        keeps_connection_(keeps_connection),
        recovery_time_(recovery_time) {}

  // A quick look, which raises no more than a suspicion. It asks on the long-lived connection, and
  // makes a new one too if there is none or it is `thorough`.
  bool seems_well(bool thorough);
  // A patient look, for when no case is under way. Returns nothing if the server has recovered.
  std::optional<Stop> examine(Seconds hang_time = Seconds(kSecondsOfAHang));
  // Waits, and then looks in both ways. A crash can come a moment after its cause.
  std::optional<Stop> stop_after(Seconds time, Seconds hang_time);
  // Starts a server of ours anew. Returns whether the server can take cases.
  bool start_afresh();

  ServerProgram* const program;

 private:
  bool holds_connection();
  Seconds time_free_to_run(Seconds interval);

  const Survey& survey_;
  const LinkMaker& make_link_;
  bool keeps_connection_;
  Seconds recovery_time_;
  std::unique_ptr<Probe> kept_;
  unsigned failures_to_keep_ = 0;
  bool was_refused_ = false;
  bool is_lost_ = false;  // It is not ours, and has stopped for good.
  Seconds processor_time_ = {};
};

}  // namespace quicvet::check
