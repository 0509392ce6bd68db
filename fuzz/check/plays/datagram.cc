// Datagrams of no connection. One that is known to draw a VN packet follows each, and its answer
// shows that the server has had its turn.
#include "fuzz/check/cases/datagrams.h"
#include "fuzz/check/judges/server_answers.h"
#include "fuzz/check/plays/play.h"

namespace quicvet::check {
namespace {

// A server may route by the IDs, and must not take the datagram for that of another case.
Buffer with_new_ids(Session& session, Bytes datagram) {
  auto header = wire::parse_long_header(datagram);
  if (!header) return to_buffer(datagram);
  const Buffer dcid = session.fresh_bytes(header->dcid.size());
  const Buffer scid = session.fresh_bytes(header->scid.size());
  header->dcid = {dcid};
  header->scid = {scid};
  return wire::encode(*header).value();
}

// The first VN packet since `place` in the log that `is_wanted`.
Buffer find_negotiation(const Session& session, std::size_t place,
                        const std::function<bool(const wire::LongHeader&)>& is_wanted) {
  for (const LoggedDatagram& one : std::span(session.log()).subspan(place)) {
    const auto header = wire::parse_long_header(one.bytes);
    if (one.sender == Role::server && header && header->version == kNegotiationVersion &&
        is_wanted(*header)) {
      return one.bytes;
    }
  }
  return {};
}

// By a mark in the IDs of draw_negotiation(), whichever way round an answer has them.
constexpr std::array<std::uint8_t, 4> kMark{'p', 'a', 'c', 'e'};
bool has_mark(const wire::LongHeader& header) {
  return header.dcid.size() == 8 && same_bytes(header.dcid.bytes.first(kMark.size()), kMark);
}

// The VN packet that `question` draws, or nothing.
Buffer ask(Session& session, Bytes question, int rounds) {
  const std::size_t place = session.log().size();
  const auto answer = [&] { return find_negotiation(session, place, std::not_fn(has_mark)); };
  for (int round = 0; round < rounds && answer().empty(); ++round) {
    session.send(question, outline(question));
    if (!session.survey.offered) {
      session.pause(0.05, [&] { return !answer().empty(); });
    } else if (Buffer paced; draw_negotiation(session, paced).empty()) {
      session.give_up("answer a reserved version");
    }
  }
  if (!answer().empty())
    session.trial.say_sent(Role::server, answer(), "the server answers with a VN packet");
  // The datagram that paces a round is not the one that is judged.
  session.trial.blame(question);
  return answer();
}

}  // namespace

Buffer reserved_version_datagram(Bytes id) {
  Buffer datagram = wire::encode(wire::LongHeader{0xc0, kReservedVersion, {id}, {id}}).value();
  datagram.resize(wire::kMinInitialDatagramSize);
  return datagram;
}

Bytes draw_negotiation(Session& session, Buffer& answer) {
  const Buffer id = joined(to_buffer(kMark), session.fresh_bytes(4));
  const Buffer question = reserved_version_datagram(id);
  const std::size_t place = session.log().size();
  const auto send = [&] { session.send(question, "a datagram in a reserved version"); };
  send();
  session.until(
      [&] {
        answer = find_negotiation(session, place,
                                  [&](auto& header) { return same_bytes(header.dcid.bytes, id); });
        return !answer.empty();
      },
      send);
  return answer;
}

void play_datagram(Session& session, Bytes datagram) {
  constexpr std::size_t kLargest = 1500;
  constexpr int kRounds = 4;
  const Survey& survey = session.survey;
  if (session.is_control) {
    session.open(survey.plainest());
    session.finish();
    return;
  }
  const Buffer question =
      with_new_ids(session, datagram.first(std::min(datagram.size(), kLargest)));
  const auto header = wire::parse_long_header(question);
  if (question.empty() || (header && holds(survey.undecided, header->version))) return;
  session.name_case(name_of_datagram(question));
  session.trial.set_context(outline(question));
  const bool is_due = header && header->version != kNegotiationVersion &&
                      !survey.stack.speaks(header->version) &&
                      question.size() >= wire::kMinInitialDatagramSize;
  const Buffer answer = ask(session, question, is_due ? kRounds : 1);
  judge_negotiation_choice(
      session.trial, survey.stack, question, !answer.empty(), [&](Bytes other) {
        // A late answer to the question itself would not have these IDs.
        const Buffer control = with_new_ids(session, other);
        const auto drawn = survey.offered ? ask(session, control, kRounds) : Buffer();
        return !drawn.empty() &&
               wire::parse_long_header(drawn)->dcid == wire::parse_long_header(control)->scid;
      });
  if (header && !answer.empty() && survey.offered) {
    judge_version_negotiation(session.of_sent, answer, *header, *survey.offered);
  }
}

}  // namespace quicvet::check
