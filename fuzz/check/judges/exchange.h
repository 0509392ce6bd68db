// What an observer has of a client and a server: their datagrams in order, and how each end stands.
// Packets are opened with keys that the reference derives from the connection IDs and the logged
// TLS secrets, so a mistake that both ends make alike shows. The judges read nothing else.
#pragma once

#include <algorithm>
#include <deque>
#include <set>
#include <string>

#include "fuzz/check/cases/packet.h"
#include "fuzz/check/judges/frames.h"
#include "fuzz/judges/known.h"
#include "props/rules/negotiation/packet_rules.h"

namespace quicvet::check {

struct EndState {
  enum Kind : std::uint8_t { open, closed, closed_by_peer, gave_up, silent };

  bool is_open() const { return kind == open; }
  bool has_completed() const { return version.value != 0; }
  // Of a close by its own decision.
  std::optional<std::uint64_t> close_code() const {
    return kind == closed ? std::optional(code) : std::nullopt;
  }
  // "completed in v1", "closed with PROTOCOL_VIOLATION" and so on.
  friend std::string to_text(const EndState& state);

  Kind kind = open;
  Version version = {};  // Once its handshake is complete, also after a close.
  std::uint64_t code = 0;
};

struct TrafficSecret {
  Role sender;
  PacketType level;
  Buffer value;
};

struct SentPacket : PlaintextPacket {
  Frames frames;
  Buffer bytes;
};

// The first packet of an exchange that did not open, though its secret was known.
struct Unopened {
  rules::KeysTried tried;
  std::string mistake = {};  // The wrong keys that do open it: "the labels of v1".
};

struct Datagram {
  Role end;           // That sent it, or that it was delivered to.
  bool is_delivered;  // Whoever made it.
  Buffer bytes;
  // Of one that was sent.
  std::vector<const SentPacket*> opened = {};
  std::optional<Unopened> unopened = {};
  bool starts_with_packet = true;
  std::string words = {};
};

class Exchange {
 public:
  // `secrets` are those that the sender has logged by now.
  const Datagram& add_sent(Role sender, Bytes datagram, std::span<const TrafficSecret> secrets);
  void add_delivered(Role receiver, Bytes datagram);
  // In place of add_sent(), for one of the two ends: it knows which keys apply, and when.
  Datagram& add_unread(Role sender, Bytes datagram);
  std::optional<SentPacket> open(const PlaintextPacket& candidate,
                                 const wire::Packet& packet) const;
  // What can be said of a packet that none of `candidates` opens. There is at least one.
  Unopened explain(std::span<const PlaintextPacket> candidates, const wire::Packet& packet) const;
  const SentPacket& add_opened(Datagram& datagram, SentPacket packet);
  void set_state(Role role, const EndState& state) { side(role).state = state; }

  const EndState& state(Role role) const { return sides_.at(static_cast<std::size_t>(role)).state; }
  // Of a close by its own decision. A server may refuse a first flight and keep no state.
  std::optional<std::uint64_t> close_code_of(Role role) const;
  // References to both stay valid.
  const std::deque<Datagram>& datagrams() const { return datagrams_; }
  const std::deque<SentPacket>& packets() const { return packets_; }
  // Whether some packet did not open. What a judge then fails to see proves nothing.
  bool is_blind() const { return is_blind_; }

  template <typename Matches>
  const SentPacket* last_where(const Matches& matches) const {
    const auto found = std::find_if(packets_.rbegin(), packets_.rend(), matches);
    return found == packets_.rend() ? nullptr : &*found;
  }
  const SentPacket* last(Role sender, PacketType type) const;
  // The last that had a CRYPTO frame, and the whole stream that it belongs to.
  const SentPacket* last_crypto(Role sender, PacketType type) const;
  Buffer crypto_stream(Role sender, PacketType type) const;
  // The last that had the start of a stream. After a HelloRetryRequest, the rest may be in another
  // version.
  const SentPacket* first_crypto(Role sender, PacketType type) const;
  // The packet of the same packet number space in which its peer acknowledged `packet`, or null.
  const SentPacket* acknowledgment_of(const PlaintextPacket& packet) const;
  // What the hellos say about a packet of `type`, and about its header protection.
  judges::Known known_of(Role sender, PacketType type) const;
  bool sends_loss_bits(Role sender) const;

 private:
  struct Side {
    std::set<Buffer> initial_ids;  // What its Initial keys may come from.
    std::set<Buffer> peer_ids;     // What it may send to.
    EndState state;
    mutable std::optional<judges::Announced> announced;  // It is read again after new CRYPTO data.
  };
  Side& side(Role role) { return sides_.at(static_cast<std::size_t>(role)); }

  std::optional<wire::Packet> addressed(Role sender, const wire::Packet& packet);
  std::vector<PlaintextPacket> candidates(Role sender, const wire::Packet& packet,
                                          std::span<const TrafficSecret> secrets);
  void read(Datagram& datagram, const wire::Packet& packet, std::span<const TrafficSecret> secrets);
  const SentPacket& keep(Datagram& datagram, SentPacket packet);
  const judges::Announced& announced_by(Role sender) const;
  void learn(const SentPacket& packet);

  std::array<Side, 2> sides_;
  std::set<crypto::Suite> suites_;  // Those that a ServerHello chose.
  std::deque<Datagram> datagrams_;
  std::deque<SentPacket> packets_;
  bool is_blind_ = false;
};

// The level of the message that holds the transport parameters of `sender`.
constexpr PacketType level_of_parameters(Role sender) {
  return sender == Role::client ? PacketType::initial : PacketType::handshake;
}

// Of the message that a CRYPTO stream starts with, if that is a ClientHello, a ServerHello or
// EncryptedExtensions.
std::optional<Bytes> extensions_of(Bytes stream);
std::optional<Bytes> extension_of(Bytes stream, std::uint16_t type);
// The last whole message of a CRYPTO stream, with its header. Empty if there is none.
Bytes last_message_of(Bytes stream);

}  // namespace quicvet::check
