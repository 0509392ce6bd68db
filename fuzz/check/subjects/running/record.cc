#include "fuzz/check/subjects/running/record.h"

#include "fuzz/capture/files/pcap_writer.h"
#include "fuzz/check/judges/reactions.h"
#include "fuzz/check/subjects/running/probe.h"
#include "props/rules/negotiation/packet_rules.h"

namespace quicvet::check {
namespace {

// Wireshark takes port 443 for QUIC in any version.
Buffer capture_of(const Session& session) {
  capture::PcapWriter writer({.container = capture::PcapForm::Container::pcapng});
  if (const std::string keys = session.key_log(); !keys.empty()) writer.add_secrets(keys);
  const capture::Path forth{capture::example_address(4, 1, 50000),
                            capture::example_address(4, 2, 443)};
  for (const LoggedDatagram& one : session.log()) {
    writer.add(one.sender == Role::client ? forth : forth.reversed(), one.bytes,
               static_cast<std::uint64_t>(one.time.count() * 1e6));
  }
  return writer.take();
}

bool has_connection(const Session& session) {
  return session.has_connection() && session.route.chosen != nullptr && !session.log().empty();
}

// The longest that quicvet went on sending with no datagram in return.
Seconds longest_silence(const Session& session) {
  Seconds longest{};
  std::optional<Seconds> since;
  for (const LoggedDatagram& one : session.log()) {
    since = one.sender == session.subject ? std::nullopt : std::optional(since.value_or(one.time));
    if (since) longest = std::max(longest, one.time - *since);
  }
  return longest;
}

Course course_of(Session& session, const Link& link) {
  Course course{.duration = session.age()};
  if (!has_connection(session)) return course;
  course.is_slow = session.age() - session.log().front().time > Seconds(0.1);
  course.has_completed = session.state().has_completed();
  course.has_left = link.ending() || !session.peer().leave.empty();
  course.is_open = session.state().is_open() && !course.has_left;
  course.silence = longest_silence(session);
  return course;
}

void keep_open(Session& session, Seconds duration, Seconds patience) {
  if (!has_connection(session) || session.age() >= duration) return;
  session.pause((duration - session.age()) / patience);
  if (session.peer().is_confirmed()) session.answers_ping(PacketType::one_rtt);
}

// Otherwise every case behind this handshake would only prove nothing.
void judge_first_ping(Session& session) {
  if (!has_connection(session) || !session.state().has_completed()) return;
  session.trial.expect(kGenuineAcknowledged, session.state().kind != EndState::silent, "the ",
                       session.subject, " completes, and then acknowledges no 1-RTT packet");
}

std::vector<BrokenRule> broken_rules(const Session& session) {
  std::vector<BrokenRule> broken;
  for (const Trial* judge : {&session.of_sent, &session.trial}) {
    for (const Verdict& one : judge->failures()) {
      broken.push_back(
          {one, judge == &session.trial, session.trial.events(judge->blamed_for(one))});
    }
  }
  return broken;
}

}  // namespace

CaseRecord play_once(const Survey& survey, const LinkMaker& make_link, const PeerTarget& target,
                     Bytes input, const Playing& how) {
  CaseRecord record;
  const auto link = make_link();
  const Seconds patience = how.patience * least_patience(survey);
  Session session(*link, survey, patience, how.is_control);
  session.is_left_out = how.is_left_out;
  take_checks();
  try {
    target.play(session, input);
    if (plain_route(survey, target, input)) judge_first_ping(session);
    keep_open(session, how.least_duration, patience);
  } catch (const Inconclusive& doubt) {
    record.doubt = doubt;
  }
  record.course = course_of(session, *link);
  session.end();
  const auto& own_flaws = session.of_own.failures();
  if (!own_flaws.empty())
    record.doubt = {"quicvet's own end broke a rule: " + own_flaws.front().message()};
  record.course.went_well = !record.doubt && session.went_well();
  record.case_name = session.case_name;
  if (has_connection(session)) record.route = session.route;
  record.broken = broken_rules(session);
  record.checks = take_checks();
  if (!own_flaws.empty()) record.checks.clear();
  record.ending = link->ending();
  record.story = session.trial.story();
  if (how.needs_capture || !record.course.went_well || !record.broken.empty() || record.ending) {
    record.capture = capture_of(session);
    record.events = session.trial.events(session.trial.blamed());
  }
  return record;
}

std::optional<Route> plain_route(const Survey& survey, const PeerTarget& target, Bytes input) {
  if (target.name != "handshake") return std::nullopt;
  const auto one = HandshakeCase::decode(survey.pairing(), input);
  if (!one || !std::holds_alternative<Undisturbed>(one->disturbance)) return std::nullopt;
  return survey.fit(one->route);
}

bool is_about_keys(const Verdict& verdict) {
  const auto is_for = [&](PacketType type, bool after_update) {
    return &verdict.rule().entry == &rules::rule_for_keys(type, after_update).entry;
  };
  return is_for(PacketType::initial, false) || is_for(PacketType::one_rtt, false) ||
         is_for(PacketType::one_rtt, true);
}

}  // namespace quicvet::check
