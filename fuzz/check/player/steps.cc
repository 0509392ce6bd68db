#include "steps.h"

#include "fuzz/check/judges/reactions.h"

namespace quicvet::check {
namespace {

class StepPlayer {
 public:
  explicit StepPlayer(Session& session) : session_(session) {}

  void operator()(const Open& step) {
    what_ = step.what;
    session_.open(session_.route, step.opening);
  }

  void operator()(const Reach& step) { session_.reach(step.level); }
  void operator()(const AwaitFinished& /*step*/) { session_.await_finished(); }

  void operator()(const Send& step) {
    what_ = step.what;
    const auto make = [&](PlaintextPacket& packet) {
      packet.payload = step.frames;
      packet.reserved_bits = step.flaws.reserved_bits;
      return datagram_with(step.flaws, packet);
    };
    if (const auto choice = step.flaws.other_version) {
      what_ += text(" in ", other_version(*choice).number);
    }
    sent = session_.provoke(step.level, what_, make, step.flaws.is_from_other_port);
  }

  void operator()(const SendMessage& step) {
    const std::size_t offset = session_.peer().space(step.level).outgoing().size();
    (*this)(Send{step.level, step.what, frames::Crypto{offset, step.message}});
  }

  void operator()(const Takes& step) {
    judge_taken(session_.trial, session_.exchange(), step.rule, sent.value(), what_);
  }

  void operator()(const Drops& step) {
    judge_dropped(session_.trial, session_.exchange(), step.rule, sent.value(), what_);
  }

  void operator()(const Closes& step) {
    await_verdict(session_, sent ? sent->type : PacketType::one_rtt);
    // An invalid Initial may be discarded, since anyone can seal one (RFC 9000 section 11.1).
    if (sent && sent->type == PacketType::initial && !session_.is_acknowledged(*sent) &&
        !session_.state().close_code()) {
      return;
    }
    judge_refusal(session_.trial, session_.exchange(), session_.subject, step.rule, what_,
                  step.code);
  }

  void operator()(const Completes& step) {
    if (session_.state().is_open() && !has_stalled_)
      expect_finish(session_, step.rule, (sent ? "after " : "with ") + what_);
  }

  void operator()(const RefusesPacket& /*step*/) {
    // An adapter says whether its end is open, even if that has stopped answering.
    if (!session_.endpoint()) await_verdict(session_, sent.value().type);
    judge_protocol_violation(session_.trial, session_.exchange(), sent.value());
  }

  void operator()(const TakesNext& step) {
    if (!session_.endpoint() || !session_.state().is_open()) return;
    // The first lies so far ahead that the second is misread unless its number is recovered.
    constexpr std::uint64_t kGap = 300;
    const PacketType level = sent.value().type;
    const std::string what = text(a_packet(level), " ", step.how);
    session_.peer().space(level).next_number += kGap;
    for (const std::uint8_t number_size : Buffer{wire::kMaxPacketNumberSize, 1}) {
      const PlaintextPacket next = session_.provoke(level, what, [&](PlaintextPacket& packet) {
        packet.number_size = number_size;
        return seal_to_size(packet);
      });
      has_stalled_ = !judge_taken(session_.trial, session_.exchange(), step.rule, next, what);
      if (has_stalled_) return;
    }
  }

  std::optional<PlaintextPacket> sent;

 private:
  // Only v2 has a server drop a version that it speaks (RFC 9369 section 4.1). Any server must drop
  // a small packet in one that it does not (RFC 9000 section 5.2.2).
  const VersionSpec& other_version(std::uint8_t choice) {
    const Capabilities& stack = session_.survey.stack;
    if (session_.subject == Role::server &&
        std::ranges::none_of(stack.specs(), &VersionSpec::requires_version_information)) {
      return *std::ranges::find_if(
          known_versions(), [&](const VersionSpec& one) { return !stack.speaks(one.number); });
    }
    return stack.other_version(*session_.peer().attempt.in_use, choice);
  }

  Buffer datagram_with(const PacketFlaws& flaws, PlaintextPacket packet) {
    if (flaws.has_token) packet.token = counting(8, 0x70);
    if (flaws.has_other_source_id) packet.scid.back() ^= 1;
    if (flaws.other_version) packet.header_spec = &other_version(*flaws.other_version);
    if (flaws.other_version && !flaws.keeps_keys) packet.spec = packet.header_spec;
    if (flaws.has_original_version) packet.spec = session_.route.chosen;
    const std::size_t least =
        packet.type != PacketType::initial && !flaws.forged_as
            ? 0
            : wire::kMinInitialDatagramSize - (flaws.is_one_byte_short ? 1 : 0);
    if (flaws.forged_as) {
      packet.type = *flaws.forged_as;
      packet.token.clear();
      packet.secret = session_.fresh_bytes(secret_size(packet.suite));
    }

    Buffer datagram = flaws.follows_forgery ? with_wrong_tag(seal(packet)) : Buffer();
    const std::size_t size = least - std::min(least, datagram.size() + flaws.trailer.size());
    // PADDING would be frames, so a packet without any is followed by zeros.
    const Buffer sealed = packet.payload.empty() ? seal(packet)
                          : flaws.forged_as      ? seal(packet, size)
                                                 : seal_to_size(packet, size);
    datagram = joined(datagram, flaws.has_wrong_tag ? with_wrong_tag(sealed) : sealed);
    datagram = joined(datagram, flaws.trailer);
    datagram.resize(std::max(datagram.size(), least));
    return datagram;
  }

  Session& session_;
  std::string what_;
  bool has_stalled_ = false;  // That it then completes no handshake is the same fault.
};

}  // namespace

std::optional<PlaintextPacket> play(Session& session, const Steps& steps) {
  StepPlayer player(session);
  for (const Step& step : steps) {
    if (!session.has_connection() && !std::holds_alternative<Open>(step))
      session.open(session.route);
    std::visit(player, step);
  }
  return player.sent;
}

bool expect_finish(Session& session, const Rule& rule, std::string_view after) {
  // A client may leave as soon as it has connected.
  const auto has_completed = [&] {
    return session.state().has_completed() && !session.state().close_code();
  };
  try {
    if (session.finish()) session.answers_ping(PacketType::one_rtt);
  } catch (const Inconclusive&) {
    if (!has_completed()) throw;
  }
  return session.trial.expect(rule, has_completed(), after, after.empty() ? "" : " ", "the ",
                              session.subject, " ", session.state());
}

void await_verdict(Session& session, PacketType level) {
  const bool goes_on = (level != PacketType::one_rtt || session.finish()) && session.goes_on(level);
  if (goes_on || session.state().close_code()) return;
  throw Inconclusive{text("the ", session.subject, " ", session.state(), ", with no error code")};
}

Buffer seal_to_size(PlaintextPacket& packet, std::size_t size) {
  if (packet.type != PacketType::initial) return seal(packet);
  packet.payload = joined(Buffer(size - std::min(seal(packet).size(), size)), packet.payload);
  return seal(packet, size);
}

}  // namespace quicvet::check
