// One odd packet, in the middle of a handshake or after it.
#include "fuzz/check/plays/play.h"

namespace quicvet::check {
namespace {

// Returns what is sent and what is owed for it, or no steps if the deviation does not apply.
Steps steps_of(const InjectedPacket& injected, PacketType level, const Route& route) {
  const bool is_server = injected.receiver == Role::server;
  const std::uint8_t variation = injected.variation;
  const auto ping = [&](std::string_view how, const PacketFlaws& flaws) {
    return Send{level, text(a_packet(level), how), frames::Ping{}, flaws};
  };
  const auto harmless = [&](const Send& send, const Step& owed) -> Steps {
    return {Reach{level}, send, owed, TakesNext{kGenuineAcknowledged},
            Completes{kDiscardedIsHarmless}};
  };
  switch (injected.deviation) {
    using enum InjectedPacket::Deviation;
    case none: return harmless(ping(" with a PING", {}), Takes{kGenuineAcknowledged});
    case wrong_tag:
      return harmless(ping(" with a wrong tag", {.has_wrong_tag = true}), Drops{kForgeryIgnored});
    case reserved_bits: {
      const auto bits = static_cast<std::uint8_t>(1 + variation % 3);
      return {Reach{level}, ping(" with reserved bits set", {.reserved_bits = bits}),
              RefusesPacket{}};
    }
    case no_frames:
      return {Reach{level}, Send{level, a_packet(level) + " with no frames", {}}, RefusesPacket{}};
    case junk_after:
      return harmless(ping(" that junk follows", {.trailer = Buffer(1000, variation)}),
                      Takes{kGenuineAcknowledged});
    case forgery_before:
      return harmless(ping(" that is coalesced after a forgery", {.follows_forgery = true}),
                      Takes{kCoalescedRead});
    case other_version:
    case other_version_in_header: {
      if (!injected.is_handshake) return {};
      const bool keeps_keys = injected.deviation == other_version_in_header;
      return harmless(ping("", {.other_version = variation, .keeps_keys = keeps_keys}),
                      Drops{kOtherVersionDropped});
    }
    case original_version:
      if (injected.is_handshake || !is_server || !route.has(Route::switches)) return {};
      return harmless(ping(" in the original version", {.has_original_version = true}),
                      Takes{kOriginalKeysKept});
    case invalid_initial:
      if (injected.is_handshake) return {};
      return {Reach{level},
              is_server ? ping(" in 1199 bytes", {.is_one_byte_short = true})
                        : ping(" with a token", {.has_token = true}),
              Drops{kInvalidInitialDropped}, TakesNext{kGenuineAcknowledged}};
    case after_version_negotiation: break;
  }
  return {};
}

void send_negotiation_to_server(Session& session, PacketType level) {
  play(session, {Reach{level}});
  session.provoke(level, "a VN packet", [](const PlaintextPacket& packet) {
    return negotiation_packet({.dcid = {packet.scid}, .scid = {packet.dcid}},
                              std::vector(295, kReservedVersion));
  });
  if (judge_server_after_negotiation(session.trial, session.exchange()))
    expect_finish(session, kDiscardedIsHarmless, "after a VN packet");
}

}  // namespace

void play(Session& session, const InjectedPacket& injected) {
  const PacketType level = injected.is_handshake ? PacketType::handshake : PacketType::initial;
  if (injected.deviation == InjectedPacket::Deviation::after_version_negotiation &&
      session.subject == Role::server) {
    return send_negotiation_to_server(session, level);
  }
  play(session, steps_of(injected, level, session.route));
}

void play(Session& session, const PacketWithTrailer& odd) {
  if (odd.is_first) {
    session.open(session.route, {.manner = {.trailer = odd.trailer}});
    const auto has_answered = [&] {
      return session.exchange().last_crypto(Role::server, PacketType::initial) != nullptr;
    };
    session.trial.expect(kGenuineAcknowledged, session.until(has_answered),
                         "the server did not answer a first flight that junk follows");
    return;
  }
  const PacketType level = odd.is_handshake ? PacketType::handshake : PacketType::initial;
  play(session, {Reach{level},
                 Send{level, a_packet(level) + " that junk follows", frames::Ping{},
                      PacketFlaws{.trailer = odd.trailer}},
                 Takes{kGenuineAcknowledged}});
}

void play(Session& session, const CorruptInitial& corrupt) {
  session.begin(session.route);
  const bool waits = corrupt.after_detours || !session.peer().attempt.original;
  if (waits) session.take_detours();
  PlaintextPacket packet = session.peer().packet(PacketType::initial, frames::ConnectionClose{});
  if (corrupt.in_other_version) {
    packet.spec = &session.survey.stack.other_version(*packet.spec, corrupt.other_version);
  }
  const std::string what = text("an Initial in ", packet.spec->number, " with a wrong tag");
  const std::string after = text("after the ", session.subject, " got ", what);
  session.send_odd(with_wrong_tag(seal_to_size(packet)), what);
  // RFC 9000 section 5.2 lets it close with an error, if it has acted on the packet already.
  const PacketType held_from = std::exchange(session.peer().held_from, PacketType::initial);
  session.pause(0.1);
  session.peer().held_from = held_from;
  if (session.state().close_code()) return;
  try {
    if (!waits) session.take_detours();
  } catch (const Inconclusive& doubt) {
    session.trial.expect(kDiscardedIsHarmless, false, after, " the client ", session.state(), ": ",
                         doubt.reason);
    return;
  }
  session.answer();
  expect_finish(session, kDiscardedIsHarmless, after);
}

void play(Session& session, const FramesCase& one) {
  const Demand demand = demand_of_frames(one.frames, one.level, peer_of(session.subject));
  const bool is_invalid = demand.kind == Demand::refuse;
  session.name_case(
      text(one.level, " to ", session.subject, " ", is_invalid ? demand.name : "valid frames"));
  const std::string what =
      text(a_packet(one.level), " with ",
           is_invalid ? demand.why : text(names_of_frames(one.frames), " (", one.frames, ")"));
  Steps steps{Reach{one.level}, Send{one.level, what, joined(frames::Ping{}, one.frames)}};
  if (is_invalid)
    steps.push_back(
        Closes{*demand.rule, demand.any_code ? std::nullopt : std::optional(demand.code)});
  const auto sent = play(session, steps);
  if (demand.kind != Demand::accept) return;
  session.trial.expect(kLegalPacketsAccepted,
                       session.is_acknowledged(sent.value()) && !session.state().close_code(),
                       "on ", what, " the ", session.subject, " ",
                       session.state().is_open() ? "sent no ACK" : to_text(session.state()));
}

}  // namespace quicvet::check
