// quicvet's own end of a connection, as client or server. It finishes a handshake, acknowledges,
// repeats what was lost and follows key updates. It has no streams, no clock and no I/O, and it
// refuses nothing: judges read its record.
#pragma once

#include <functional>

#include "fuzz/check/player/space.h"
#include "fuzz/check/player/tls.h"
#include "lib/wire/version_information.h"

namespace quicvet::check {

// Those that have CRYPTO frames and a packet number space.
inline constexpr std::array kLevels{PacketType::initial, PacketType::handshake,
                                    PacketType::one_rtt};

// What the packets of a connection attempt have settled so far.
struct Attempt {
  const VersionSpec* original = nullptr;  // Null while a server waits for a client.
  const VersionSpec* in_use = nullptr;
  Buffer own_id = {};
  Buffer other_id = {};  // What quicvet sends to.
  Buffer first_id = {};  // The Destination ID of the client's first Initial.
  Buffer key_id = {};    // What the Initial keys come from.
  std::optional<Buffer> retry_id = {};
  Buffer token = {};  // Of the client's Initials.
};

class Peer {
 public:
  // A server needs nothing of `start` but its own ID, and a client neither `in_use` nor the other
  // IDs but the first.
  Peer(Role own_role, Attempt start, const Manner& own_manner = {});
  Peer(const Peer&) = delete;
  Peer& operator=(const Peer&) = delete;

  // Its transport parameters, without version_information.
  Buffer parameters() const;
  // A server calls it once it has the hello(), and has set the version in use.
  void start(std::unique_ptr<Tls> own_tls);
  // The client's whole ClientHello, or nothing yet.
  Bytes hello() const;
  // For a server that has sent a VN packet or, with its ID, a Retry: the next Initial that is not
  // of the present attempt starts another.
  void expect_another_attempt(std::optional<Buffer> retry_id);

  bool is_addressed_by(Bytes datagram) const;
  void receive(Bytes datagram);
  // The datagrams that are due. `again` repeats what has not been acknowledged.
  std::vector<Buffer> take(bool again = false);

  bool can_send(PacketType level) const;
  // With a new number.
  PlaintextPacket packet(PacketType level, Buffer payload);
  // Seals and records. A datagram with an Initial is padded.
  Buffer datagram_of(const std::vector<PlaintextPacket>& packets);
  Space& space(PacketType level);

  // As far as its packets show.
  const EndState& other_state() const { return exchange.state(peer_of(role)); }
  void set_other_state(EndState::Kind kind, std::uint64_t code = 0);
  // Both ends know that the handshake is confirmed (RFC 9001 section 4.1.2).
  bool is_confirmed() const { return is_confirmed_; }
  // The datagram with the first packet that did not open though its keys are known, unless a later
  // one of its level did.
  std::optional<std::pair<const Datagram*, Unopened>> unopened() const;

  const Role role;
  const Manner manner;
  Attempt attempt;
  Exchange exchange;
  std::unique_ptr<Tls> tls;

  // take() gives nothing of this level or a later one.
  PacketType held_from = PacketType::unknown;
  // The next packet of this level with CRYPTO data is recorded, and then taken as lost.
  PacketType loses_crypto_of = PacketType::unknown;
  unsigned generation = 0;  // Of its 1-RTT keys.
  bool follows_updates = true;
  bool follows_retry = true;
  bool feeds_tls = true;
  std::function<void(Buffer& token)> on_retry;  // Before it is followed.

  Buffer first_negotiation;  // The first VN packet and Retry that a client got.
  Buffer first_retry;
  // The version of a first flight that a server got, and that is not of its attempt.
  std::optional<Version> other_attempt;
  // Of a close without a transport error, which an end may send at any time; in words.
  std::string leave;
  std::string close_reason;  // The other end's bytes.
  std::string flaw;          // Why the other end's CRYPTO data is of no use.

 private:
  struct Waiting {
    Datagram* datagram;
    wire::Packet packet;
    std::size_t opened_before;  // How many packets the record had when it came.
  };

  const Buffer* secret(Role sender, PacketType level) const;
  std::vector<PlaintextPacket> keys_for(const wire::Packet& packet) const;
  bool belongs_to_attempt(const wire::Packet& initial, std::size_t datagram_size);
  void read_unprotected(const wire::Packet& packet);
  bool read(const Waiting& one);
  void read_waiting();
  void process(const SentPacket& packet);
  void process_frames(const SentPacket& packet);
  void run_tls();
  std::vector<PlaintextPacket> due_packets(bool again);

  std::array<Space, 3> spaces_;
  std::vector<Waiting> waiting_;
  std::optional<Attempt> abandoned_;
  bool has_heard_initial_ = false;
  bool has_used_handshake_ = false;  // The Initial keys are of no more use.
  bool is_confirmed_ = false;
  std::vector<std::uint64_t> done_sent_in_;
  unsigned other_generation_ = 0;
};

Buffer information_parameter(Profile profile, Version chosen,
                             const std::vector<Version>& available);

}  // namespace quicvet::check
