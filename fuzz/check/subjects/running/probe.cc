#include "fuzz/check/subjects/running/probe.h"

#include "fuzz/check/judges/contents.h"
#include "fuzz/check/judges/parameters.h"
#include "fuzz/support/frame_writer.h"

namespace quicvet::check {
namespace {

// The shorter of the two ends' (RFC 9000 section 10.1).
Seconds idle_timeout(Session& session) {
  const auto [id, own] = kOwnLimits.front();
  const Buffer list = parameters_of(session.exchange(), session.subject);
  const auto sent = wire::parse_transport_parameters(list, session.subject);
  const Bytes value = sent ? sent->find(id).value_or(Bytes()) : Bytes();
  const std::uint64_t theirs = wire::Reader(value).varint().value_or(wire::Varint()).value;
  return std::chrono::milliseconds(theirs == 0 ? own : std::min(own, theirs));
}

Seconds time_since_last_sent(const Session& session) {
  const auto last = std::find_if(session.log().rbegin(), session.log().rend(),
                                 [&](auto& one) { return one.sender != session.subject; });
  return last == session.log().rend() ? Seconds() : session.age() - last->time;
}

}  // namespace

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
  // The other half is for a server that load keeps from reading the PING.
  may_have_timed_out_ |= time_since_last_sent(session_) > idle_timeout(session_) / 2;
  try {
    send();
    if (session_.pause(1, is_acknowledged, send)) {
      may_have_timed_out_ = false;
      return Reply::acknowledgment;
    }
    return session_.state().is_open() && !may_have_timed_out_ ? Reply::none : Reply::close;
  } catch (const Inconclusive&) {
    return ending() ? Reply::none : Reply::close;
  }
}

}  // namespace quicvet::check
