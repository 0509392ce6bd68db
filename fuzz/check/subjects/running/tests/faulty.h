// A server and a client that obey every rule, but for one that is switched off. They run in memory,
// on a clock of their own. What they refuse, the library decides, and not the judges.
#pragma once

#include "fuzz/check/player/link.h"
#include "fuzz/check/player/peer.h"
#include "fuzz/support/frames.h"

namespace quicvet::check::faulty_programs {

struct Build {
  // Whether the fault is that of one of these rules, named without their prefix.
  template <typename... Names>
  bool breaks(Names... names) const {
    return ((fault.substr(fault.find('.') + 1) == names) || ...);
  }

  Role role;
  bool retries = false;          // Of a server.
  Version original = kVersion1;  // Of a client. Both ends prefer v2 to v1.
  bool is_lossy = false;         // 5% of datagrams are lost, and the others take up to 60 ms.
  // A client has a hello of two datagrams, and after a Retry holds one back until it is answered.
  bool repeats_in_part = false;
  // A client sends four datagrams, and no more until it has the ServerHello.
  bool has_small_window = false;
  std::string fault = {};  // The id of a rule, or a name for another fault of one.
};

LinkMaker links_to(const Build& build);

// What follows is shared by its parts.

// What a client keeps for its next run.
struct Stored {
  Buffer ticket;
  crypto::Suite suite = {};
  Version version = {};
};

class Program {
 public:
  virtual ~Program() = default;
  virtual void receive(Bytes datagram, bool is_from_elsewhere) = 0;
  virtual std::vector<Buffer> take(bool again) = 0;

  std::optional<Ending> ending;
  bool has_moved = false;  // To another port.
};

std::unique_ptr<Program> make_server(const Build& build, bool& has_stopped);
std::unique_ptr<Program> make_client(const Build& build, Stored& stored);

class Connection : public Peer {
 public:
  Connection(const Build& made, Attempt start) : Peer(made.role, std::move(start)), build(made) {}

  void deliver(Bytes datagram);
  std::vector<Buffer> collect(bool again);
  void close(ErrorCode code);
  // Sends it once, in a 1-RTT packet.
  void queue(Buffer frame) { queued_.push_back(std::move(frame)); }
  // Closes, unless the fault is to overlook such an error. Returns whether it has.
  bool refuses(const Error& error);
  void start_tls(TlsSetup setup, Version chosen, const std::vector<Version>& available);

  const Build& build;
  std::optional<ErrorCode> close_code;
  bool has_refused_frame = false;
  std::function<void(const SentPacket&)> on_initial;
  std::function<void(Bytes message)> on_hello;  // A ServerHello or EncryptedExtensions.

 private:
  bool admits(const SentPacket& packet, const Datagram& datagram) override;
  bool admits_message(PacketType level, Bytes message) override;
  Buffer protect(const PlaintextPacket& packet, std::size_t least_size) override;

  bool must_drop(const SentPacket& packet, const Datagram& datagram);
  bool drops_by_fault(const SentPacket& packet) const;
  std::optional<ErrorCode> violation_in(const SentPacket& packet);
  std::optional<ErrorCode> violation_in(const WalkedFrame& frame);
  void react_to_forgery(PacketType type);
  void send_late_message();
  void update_keys(const SentPacket& packet);

  std::vector<Buffer> queued_;
  bool owes_close_ = false;
  bool has_sent_finished_ = false;
  PacketType lost_keys_ = PacketType::unknown;
  std::set<Buffer> sent_crypto_;
  std::optional<Buffer> first_source_id_;
  std::size_t one_rtt_packets_ = 0;
  unsigned newest_generation_ = 0;
  std::uint64_t first_of_newest_ = 0;
};

}  // namespace quicvet::check::faulty_programs
