// One odd packet, in the middle of a handshake or after it.
#include "fuzz/check/plays/play.h"

namespace quicvet::check {
namespace {

constexpr std::size_t kFullDatagram = wire::kMinInitialDatagramSize;

bool applies(const InjectedPacket& injected, const Route& route, Role receiver) {
  switch (injected.deviation) {
    using enum InjectedPacket::Deviation;
    case other_version:
    case other_version_in_header: return injected.is_handshake;
    case original_version:
      return !injected.is_handshake && receiver == Role::server && route.has(Route::switches);
    case invalid_initial: return !injected.is_handshake;
    case after_version_negotiation: return receiver == Role::server;
    default: return true;
  }
}

// Returns whether the connection should have lived on, and has.
bool inject(Session& session, PacketType level, const InjectedPacket& injected) {
  const Role receiver = session.subject;
  const auto send = [&](auto judge, const Rule& rule, std::string_view how, const auto& make) {
    const std::string what = text(a_packet(level), " ", how);
    const PlaintextPacket packet = session.provoke(level, what, make);
    judge(session.trial, session.exchange(), rule, packet, what);
    return session.state().is_open();
  };
  const auto full = [](const PlaintextPacket& packet) { return seal(packet, kFullDatagram); };
  switch (injected.deviation) {
    using enum InjectedPacket::Deviation;
    case none: return send(judge_taken, kGenuineAcknowledged, "with a PING", full);
    case wrong_tag:
      return send(judge_dropped, kForgeryIgnored, "with a wrong tag",
                  [&](auto& packet) { return with_wrong_tag(full(packet)); });
    case junk_after:
      return send(judge_taken, kGenuineAcknowledged, "that junk follows", [&](auto& packet) {
        Buffer datagram = seal(packet);
        datagram.resize(std::max(datagram.size() + 1, kFullDatagram), injected.variation);
        return datagram;
      });
    case forgery_before:
      return send(
          judge_taken, kCoalescedRead, "that is coalesced after a forgery", [](auto& packet) {
            const Buffer forgery = with_wrong_tag(seal(packet));
            return joined(forgery,
                          seal(packet, kFullDatagram - std::min(forgery.size(), kFullDatagram)));
          });
    case other_version:
    case other_version_in_header: {
      const VersionSpec& other =
          session.survey.stack.other_version(*session.peer().attempt.in_use, injected.variation);
      return send(judge_dropped, kOtherVersionDropped, text("in ", other.number), [&](auto packet) {
        packet.header_spec = &other;
        if (injected.deviation == other_version) packet.spec = &other;
        return full(packet);
      });
    }
    case original_version:
      return send(judge_taken, kOriginalKeysKept, "in the original version", [&](auto packet) {
        packet.spec = session.route.chosen;
        return full(packet);
      });
    case invalid_initial:
      send(judge_dropped, kInvalidInitialDropped,
           receiver == Role::server ? "in 1199 bytes" : "with a token", [&](auto packet) {
             if (receiver == Role::client) packet.token = counting(8, 0x70);
             return seal(packet, kFullDatagram - (receiver == Role::server ? 1 : 0));
           });
      return false;
    case after_version_negotiation:
      session.provoke(level, "a VN packet", [](const PlaintextPacket& packet) {
        return negotiation_packet({.dcid = {packet.scid}, .scid = {packet.dcid}},
                                  std::vector(295, kReservedVersion));
      });
      return judge_server_after_negotiation(session.trial, session.exchange());
    case reserved_bits:
    case no_frames: break;
  }
  const PlaintextPacket odd = session.provoke(
      level,
      a_packet(level) + (injected.deviation == InjectedPacket::Deviation::no_frames
                             ? " with no frames"
                             : " with reserved bits set"),
      [&](auto& packet) {
        if (injected.deviation == InjectedPacket::Deviation::reserved_bits) {
          packet.reserved_bits = static_cast<std::uint8_t>(1 + injected.variation % 3);
          return full(packet);
        }
        packet.payload.clear();
        Buffer datagram = seal(packet);
        if (level == PacketType::initial) datagram.resize(std::max(datagram.size(), kFullDatagram));
        return datagram;
      });
  await_verdict(session, odd);
  judge_protocol_violation(session.trial, session.exchange(), odd);
  return false;
}

}  // namespace

Buffer seal_to_size(PlaintextPacket& packet) {
  if (packet.type != PacketType::initial) return seal(packet);
  const std::size_t size = std::min(seal(packet).size(), kFullDatagram);
  packet.payload = joined(Buffer(kFullDatagram - size), packet.payload);
  return seal(packet);
}

bool await_verdict(Session& session, const PlaintextPacket& odd) {
  await_verdict(session, odd.type);
  return odd.type != PacketType::initial || session.is_acknowledged(odd) ||
         session.state().close_code();
}

void expect_close(Session& session, PacketType level, const Buffer& frames, const Rule& rule,
                  std::string_view what, std::optional<ErrorCode> code) {
  const PlaintextPacket odd = session.provoke(level, what, [&](PlaintextPacket& packet) {
    packet.payload = frames;
    return seal_to_size(packet);
  });
  if (await_verdict(session, odd))
    judge_refusal(session.trial, session.exchange(), session.subject, rule, what, code);
}

void play(Session& session, const Route& route, const InjectedPacket& injected) {
  if (!applies(injected, route, session.subject)) return;
  const PacketType level = injected.is_handshake ? PacketType::handshake : PacketType::initial;
  session.open(route);
  session.reach(level);
  if (inject(session, level, injected)) expect_finish(session, kDiscardedIsHarmless, "after that");
}

void play(Session& session, const Route& route, const CorruptInitial& corrupt) {
  session.begin(route);
  const bool waits = corrupt.after_detours || !session.peer().attempt.original;
  if (waits) session.take_detours();
  Peer& peer = session.peer();
  PlaintextPacket packet = peer.packet(PacketType::initial, close_frame());
  if (corrupt.in_other_version) {
    packet.spec = &session.survey.stack.other_version(*packet.spec, corrupt.other_version);
  }
  const std::string what = text("an Initial in ", packet.spec->number, " with a wrong tag");
  for (int copy = 0; copy < 2 && !session.is_control; ++copy) {
    session.send(with_wrong_tag(seal(packet, kFullDatagram)), what);
  }
  try {
    if (!waits) session.take_detours();
  } catch (const Inconclusive& doubt) {
    if (session.is_control) throw;
    session.trial.expect(kDiscardedIsHarmless, false, "after ", what, " ", doubt.reason);
    return;
  }
  session.answer();
  expect_finish(session, kDiscardedIsHarmless, text("after the ", session.subject, " got ", what));
}

void play(Session& session, const FramesCase& one) {
  const Demand demand = demand_of_frames(one.frames, one.level, peer_of(session.subject));
  session.name_case(text(one.level, " to ", session.subject, " ",
                         demand.kind == Demand::refuse ? demand.name : "valid frames"));
  session.open(one.route);
  session.reach(one.level);
  const std::string what = text(a_packet(one.level), " with ",
                                demand.kind == Demand::refuse
                                    ? demand.why
                                    : text(names_of_frames(one.frames), " (", one.frames, ")"));
  const Buffer frames = joined(ping_frame(), one.frames);
  if (demand.kind == Demand::refuse) {
    return expect_close(session, one.level, frames, *demand.rule, what,
                        demand.any_code ? std::nullopt : std::optional(demand.code));
  }
  const PlaintextPacket odd = session.provoke(one.level, what, [&](PlaintextPacket& packet) {
    packet.payload = frames;
    return seal_to_size(packet);
  });
  if (demand.kind != Demand::accept) return;
  session.trial.expect(kLegalPacketsAccepted,
                       session.is_acknowledged(odd) && !session.state().close_code(), "on ", what,
                       " the ", session.subject, " ",
                       session.state().is_open() ? "sent no ACK" : to_text(session.state()));
}

}  // namespace quicvet::check
