#include "fuzz/check/subjects/running/probe.h"

#include "fuzz/support/frame_writer.h"

namespace quicvet::check {

Probe::Probe(const LinkMaker& make_link, const Survey& survey)
    : link_(make_link()), session_(*link_, survey, least_patience(survey), false) {}

Probe::~Probe() { session_.end(); }

void Probe::open() {
  if (std::exchange(is_opened_, true)) return;
  const Survey& survey = session_.survey;
  session_.open(survey.usable.empty()
                    ? Route{.chosen = find_version(kVersion1), .original = kVersion1}
                    : survey.plainest());
}

bool Probe::is_answered() {
  try {
    open();
    return session_.until([&] { return session_.has_heard(); });
  } catch (const Inconclusive&) {
    return session_.has_heard();
  }
}

bool Probe::completes() {
  try {
    open();
    if (session_.finish()) return true;
  } catch (const Inconclusive&) {
    // A client may leave as soon as it has connected.
    if (!session_.has_connection()) return false;
  }
  return session_.subject == Role::client && session_.state().has_completed();
}

Probe::Reply Probe::ping() {
  std::vector<PlaintextPacket> pings;
  const auto send = [&] {
    session_.send(pings.emplace_back(session_.peer().packet(PacketType::one_rtt, frames::Ping{})));
  };
  const auto is_acknowledged = [&] {
    return std::ranges::any_of(pings, [&](auto& one) { return session_.is_acknowledged(one); });
  };
  try {
    send();
    if (session_.pause(1, is_acknowledged, send)) return Reply::acknowledgment;
    return session_.state().is_open() ? Reply::none : Reply::close;
  } catch (const Inconclusive&) {
    return ending() ? Reply::none : Reply::close;
  }
}

}  // namespace quicvet::check
