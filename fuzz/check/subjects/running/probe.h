// A plain connection that is no case: it shows whether the subject is there.
#pragma once

#include "fuzz/check/player/session.h"

namespace quicvet::check {

// How long a subject may be silent in the first attempt at a case.
inline Seconds least_patience(const Survey& survey) {
  return Session::kPatience + 2 * survey.handshake_time;
}

class Probe {
 public:
  // Before the survey has found a version, it attempts v1.
  Probe(const LinkMaker& make_link, const Survey& survey);
  Probe(const Probe&) = delete;
  Probe& operator=(const Probe&) = delete;
  ~Probe();

  // Sends a first flight to a server. Any datagram will do as an answer.
  bool is_answered();
  bool completes();

  enum class Reply : std::uint8_t { acknowledgment, close, none };
  // To a PING once it has completed. It can be asked again after `none`. Silence counts as a close
  // if quicvet has let the connection lie for so long that it may have timed out.
  Reply ping();

  const std::optional<Ending>& ending() const { return link_->ending(); }
  Seconds age() const { return session_.age(); }

 private:
  void open();

  std::unique_ptr<Link> link_;
  Session session_;
  bool is_opened_ = false;
  bool may_have_timed_out_ = false;
};

}  // namespace quicvet::check
