// The steps of which most cases are made. A list of them has no variables and no branches: it reads
// from top to bottom as the exchange that it makes. Its control is the same list, played in a
// session that leaves out what is odd in it.
#pragma once

#include <variant>

#include "fuzz/check/player/session.h"
#include "fuzz/support/frame_writer.h"

namespace quicvet::check {

// Starts a handshake with something odd in it. Without this step, the handshake is a plain one.
struct Open {
  std::string what;
  Opening opening;
};

// Goes on until the subject has acknowledged a PING at that level, and keeps it there.
struct Reach {
  PacketType level;
};

// Goes on until a client has sent its Finished, which is not acknowledged.
struct AwaitFinished {};

// How a packet, or its datagram, departs from a genuine one.
struct PacketFlaws {
  std::uint8_t reserved_bits = 0;
  bool has_wrong_tag = false;
  bool has_token = false;
  bool has_other_source_id = false;
  std::optional<PacketType> forged_as = {};  // It poses as that type, under keys that nobody has.

  std::optional<std::uint8_t> other_version = {};  // A choice for Capabilities::other_version().
  bool keeps_keys = false;                         // Only its header names that version.
  bool has_original_version = false;

  bool follows_forgery = false;
  Buffer trailer = {};
  bool is_one_byte_short = false;  // Of the size that a datagram with an Initial must have.
  bool is_from_other_port = false;
};

// Sends one packet, at a level that has been reached, and leaves the subject time to answer.
struct Send {
  PacketType level;
  std::string what;
  Buffer frames = frames::Ping{};
  PacketFlaws flaws = {};
};

// The same with a TLS message, as the next CRYPTO data of that level.
struct SendMessage {
  PacketType level;
  std::string what;
  Buffer message;
};

// What the subject owes for the last of those steps, and by which rule.
struct Takes {
  const Rule& rule;
};
struct Drops {
  const Rule& rule;
};
struct Closes {
  const Rule& rule;
  std::optional<ErrorCode> code = {};  // Without one, any will do.
};
struct Completes {
  const Rule& rule;
};

// The same for a packet with reserved bits set or without frames.
struct RefusesPacket {};

// The subject acknowledges the PINGs that follow, one of them with a number of one byte. Only a
// link that loses nothing can show this. On another, the step before has judged the silence.
struct TakesNext {
  const Rule& rule;
  std::string how = "that follows it";
};

using Step = std::variant<Open, Reach, AwaitFinished, Send, SendMessage, Takes, Drops, Closes,
                          Completes, RefusesPacket, TakesNext>;
using Steps = std::vector<Step>;

// Plays them on the session's route, or goes on with its connection. Returns the last packet that a
// step sent.
std::optional<PlaintextPacket> play(Session& session, const Steps& steps);

// The rest is what steps share with the cases that are code.

// Finishes the handshake, where `rule` says that it must succeed.
bool expect_finish(Session& session, const Rule& rule, std::string_view after = {});
// Waits until the subject closes, or has shown that it goes on. Throws Inconclusive if it does
// neither.
void await_verdict(Session& session, PacketType level);
// Adds the padding that a datagram with an Initial needs, before the frames, and seals.
Buffer seal_to_size(PlaintextPacket& packet, std::size_t size = wire::kMinInitialDatagramSize);

}  // namespace quicvet::check
