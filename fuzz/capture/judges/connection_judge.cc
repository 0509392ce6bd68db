// Who is to blame, and how an end reacts to what it must drop or close on.
#include "fuzz/capture/judges/connection_judge.h"

#include <algorithm>

#include "fuzz/capture/dissect/describe.h"
#include "fuzz/support/number_space.h"

namespace quicvet::capture {
namespace {

// For one connection. Past them, faults are still noted on their packets.
constexpr std::size_t kMaxBlames = 32;
constexpr std::size_t kMaxDuties = 16;

using judges::Demand;

bool is_same_fault(const rules::Verdict& one, const rules::Verdict& other) {
  return &one.rule() == &other.rule() && one.case_name() == other.case_name();
}

// "must drop it" and so on.
std::string words_of(const Demand& demand) {
  if (demand.kind == Demand::drop) return "must drop it";
  if (demand.kind == Demand::may_refuse) return "may close";
  return text(demand.kind == Demand::should_refuse ? "should" : "must", " close with ",
              demand.code == ErrorCode{0x05} ? "STREAM_STATE_ERROR (0x05)" : to_text(demand.code));
}

}  // namespace

void ConnectionJudge::add(const DissectedDatagram& seen, DissectedPacket& packet, Bytes question) {
  datagram_ = &seen;
  packet_ = &packet;
  sender_ = packet.sender.value_or(Role::client);
  has_crypto_ = is_at_hello_ = false;
  const bool is_long = packet.version > kNegotiationVersion;
  // Only the rows for reading open in a version that the library lacks.
  if (is_long && packet.number && find_version(packet.version.value_or(Version{})) == nullptr &&
      packet.ignored.empty())
    is_judged_ = false;
  if (sender_ == Role::client && is_long) judge_first_packet();

  if (packet.type == PacketType::version_negotiation)
    return question.empty() ? judge_version_negotiation() : judge_answer_to(question);
  if (packet.type == PacketType::retry && !packet.unopened) return judge_retry();
  if (packet.type == PacketType::handshake && server_scid_)
    is_server_taken_ |= server_scid_ == (sender_ == Role::server ? packet.scid : packet.dcid);
  if (is_judged_ && packet.unopened) judge_unopened();
  if (is_judged_ && packet.number) judge_opened();
}

// The Initials that bring an end's hello are that end's, unless others contradict them. Any other
// is only if it travels with a packet that needs the connection's secrets.
ConnectionJudge::Needs ConnectionJudge::authorship() const {
  const auto is_authenticated = [](const DissectedPacket& packet) {
    return packet.number && packet.type != PacketType::initial;
  };
  if (packet_->type != PacketType::initial ||
      std::ranges::any_of(datagram_->packets, is_authenticated))
    return kCertain;
  const bool brings_hello =
      has_crypto_ && !sides_.at(static_cast<std::size_t>(sender_)).has_sent_hello;
  if (!brings_hello || (sender_ == Role::server && packet_->scid != server_scid_))
    return kForgeable;
  return sender_ == Role::client ? kSoleClient : kTrueServer;
}

void ConnectionJudge::blame(const rules::Verdict& verdict, Needs needs, std::string_view duty) {
  if (verdict) return;
  const std::string note = text(verdict.message(), duty.empty() ? "" : "; ", duty);
  if (std::ranges::count(packet_->notes, note) > 0) return;
  packet_->notes.push_back(note);
  const auto is_repeat = [&](const auto& kept) {
    return is_same_fault(kept.first.verdict, verdict) && (kept.second & ~needs) == 0;
  };
  // Forgeries must leave room for what is certain.
  const std::size_t room = (needs & kForgeable) != 0 ? kMaxBlames / 2 : kMaxBlames;
  if (!keeps_breaches_ || breaches_.size() >= room || std::ranges::any_of(breaches_, is_repeat))
    return;
  breaches_.emplace_back(
      Blame{verdict, sender_, number, path, datagram_->datagram.frame, note, describe(*datagram_)},
      needs);
}

void ConnectionJudge::blame(const judges::Judged& judged, Needs needs, std::string_view receiver,
                            Needs of_receiver) {
  if (judged.verdict) return;
  Demand demand = judged.demand;
  if (demand.kind <= Demand::either) return blame(judged.verdict, needs);
  blame(judged.verdict, needs, text("the ", receiver, " ", words_of(demand)));
  demand.name = text(sender_, " ", demand.name);
  if (demand.why.empty()) demand.why = demand.name = judged.verdict.case_name();
  owe(demand, of_receiver | (needs & ~kOtherCause));
}

void ConnectionJudge::owe(const Demand& demand, Needs needs) {
  // A server that reads an inner ClientHello need not look at the outer one.
  if (is_at_hello_ && sender_ == Role::client && own().announced.is_outer) return;
  if (demand.rule == nullptr || peer().duties.size() == kMaxDuties) return;
  peer().duties.push_back({demand, is_at_hello_, needs, number_space(packet_->type),
                           packet_number(), datagram_->datagram.frame});
}

// RFC 9000 section 13.1: a packet is acknowledged only once all its frames have been processed.
void ConnectionJudge::judge_reaction(const WalkedFrame& frame) {
  const auto error = frame.transport_error;
  const bool closes = error > 0U;
  own().has_closed |= closes;
  std::vector<ErrorCode> codes;
  std::erase_if(own().duties, [&](const Duty& duty) {
    const Demand& demand = duty.demand;
    const bool must_close = demand.kind != Demand::drop;
    if (closes && must_close) {
      codes.push_back(demand.code);
      return static_cast<bool>(demand.rule->expect(true));
    }
    if (duty.is_of_hello || duty.space != number_space(packet_->type) ||
        packet_->type == PacketType::zero_rtt || frame.largest_acknowledged < duty.packet_number)
      return false;
    const bool is_taken = holds_number(ranges_of(frame), duty.packet_number);
    // A packet that came late may still be acknowledged, and a dropped one says nothing of closing.
    if (!is_taken && must_close) return false;
    const Needs needs =
        duty.needs |
        (packet_->type == PacketType::initial && sender_ == Role::server ? kTrueServer
                                                                         : authorship());
    blame(demand.rule
              ->expect(!is_taken, "the ", sender_, " acknowledged the packet in frame ", duty.frame,
                       " (", demand.why, ")")
              .in_case(demand.name),
          needs | (must_close ? kNoClose : kCertain));
    return is_taken;
  });
  if (codes.empty()) return;
  const auto code =
      close_code_is_right(rules::SeenIn::single_case, sender_, ErrorCode{error.value_or(0)}, codes);
  if (!code)
    blame(rules::Verdict{code.rule(),
                         text("the ", sender_, " closed with another code: ", code.message()),
                         code.case_name()},
          authorship() | kOtherCause);
}

// The sender answers its peer's hello with its own part of the handshake.
void ConnectionJudge::judge_going_on(Needs needs) {
  std::erase_if(own().duties, [&](const Duty& duty) {
    if (duty.is_of_hello) {
      blame(duty.demand.rule
                ->expect(false, "the ", sender_, " went on with the handshake after frame ",
                         duty.frame, " (", duty.demand.why, ")")
                .in_case(duty.demand.name),
            duty.needs | needs | kNoClose);
    }
    return duty.is_of_hello;
  });
}

std::string_view ConnectionJudge::doubt_about(const Blame& breach, Needs needs) {
  const auto fails = [&](Needs need, bool holds) { return (needs & need) != 0 && !holds; };
  if (fails(kForgeable, false) || fails(kOwnRetry, server_owns_flawed_retry()) ||
      fails(kFirstToOpen, !side(Role::client).has_sent_hello) ||
      fails(kSoleClient, !side(Role::client).is_impersonated) ||
      fails(kTrueServer, !side(Role::server).is_impersonated && is_server_taken_))
    return "anyone could have sent the packet";
  if (fails(kNoClose, !side(breach.end).has_closed)) return "it closed with an error afterwards";
  if (fails(kServerWentOn, !side(Role::server).announced.list.empty()))
    return "it may have closed in a packet that was not opened";
  if (fails(kKnowsRfc9368,
            side(breach.end).announced.has(version_information_id(Profile::rfc9368)) == true))
    return "it does not show that it implements RFC 9368";
  if (fails(kNoValidAnswer, !has_late_answer_))
    return "the capture also holds a valid packet of that kind";
  return fails(kOtherCause, false) ? "the capture may not show the cause" : "";
}

std::vector<Blame> ConnectionJudge::finish() {
  // The handshake went on, so the client ignored what it had to, unless it is blamed for that.
  for (const rules::Rule* rule : discards_)
    static_cast<void>(is_server_taken_ && rule->expect(true));
  for (auto& [breach, needs] : breaches_) breach.doubt = doubt_about(breach, needs);
  std::vector<Blame> all;
  for (const auto& kept : breaches_) {
    const auto settles_it = [&](const auto& other) {
      return other.first.doubt.empty() && is_same_fault(other.first.verdict, kept.first.verdict);
    };
    if (kept.first.doubt.empty() || std::ranges::none_of(breaches_, settles_it))
      all.push_back(kept.first);
  }
  return all;
}

}  // namespace quicvet::capture
