// One connection of the faulty stack. sending.cc and receiving.cc have its packets and frames, and
// handshake.cc has what it asks of TLS.
#pragma once

#include <chrono>

#include "fuzz/check/cases/packet.h"
#include "fuzz/check/player/tls.h"
#include "fuzz/check/tests/faulty/faulty.h"
#include "lib/wire/crypto_stream.h"

namespace quicvet::faulty {

// The limits that it gives its peer.
inline constexpr std::uint64_t kMaxStreams = 100;
inline constexpr std::uint64_t kMaxStreamData = 1 << 18;

// With the loss bits extension, header protection leaves out these bits of a short header.
inline constexpr std::uint8_t kLossBits = 0x18;

// What the endpoint that has a connection shares with it.
struct Host {
  Config config;
  std::chrono::nanoseconds now{};
  std::set<Buffer> answered_hellos = {};
  bool has_seen_ticket = false;
  bool has_issued_since = false;
};

struct Space {
  // A frame that is sent until a packet with it is acknowledged.
  struct Outstanding {
    Buffer frame;
    bool is_due = true;
    std::map<std::uint64_t, std::chrono::nanoseconds> sent = {};  // By packet number.
  };

  bool is_discarded = false;
  std::uint64_t next_number = 0;
  std::set<std::uint64_t> received;
  bool owes_acknowledgment = false;
  wire::CryptoStream incoming;
  std::size_t read = 0;     // Of `incoming`.
  std::size_t written = 0;  // The size of its own CRYPTO stream.
  std::vector<Outstanding> outstanding;
  Buffer once;  // Frames for the next packet, which are not repeated.
};

class Connection {
 public:
  enum class State : std::uint8_t { open, closed, closed_by_peer, gave_up };

  // A client of a version that the table lacks only waits for a VN packet.
  Connection(Host& host, Version version) : chosen(find_version(version)), host_(host) {}

  void start_as_client();
  void receive(Bytes datagram);
  std::vector<Buffer> take();
  void repeat();
  bool send_data();
  bool update_keys();
  void close(ErrorCode code);
  Space& space(PacketType type);
  bool is_server() const { return config_.role == Role::server; }

  const VersionSpec* const chosen;
  const VersionSpec* negotiated = nullptr;
  State state = State::open;
  std::uint64_t close_code = 0;
  bool is_complete = false;
  bool has_heard = false;  // A packet from the peer has opened.
  bool has_refused_frame = false;
  bool was_retried = false;
  bool is_validated = false;  // The address of a server's peer.
  Buffer own_id = check::random_bytes(kIdSize);
  Buffer peer_id;
  Buffer original_id;
  Buffer key_id;  // The Initial keys come from it.
  Buffer token;
  Ticket ticket;

 private:
  bool fault(std::string_view name) const { return config_.fault(name); }
  const VersionSpec* in_use() const { return negotiated ? negotiated : chosen; }
  // Its secret is empty while TLS has given none.
  check::PlaintextPacket keys(Role sender, PacketType type, const VersionSpec* spec) const;
  bool can_send(PacketType type);

  void write_crypto(PacketType level, Bytes data);
  void send(PacketType type, std::vector<Buffer>& flight);
  Buffer protect(PacketType type, Buffer payload);
  void start_phase(unsigned generation);

  bool takes(const wire::Packet& packet, std::size_t datagram_size);
  std::optional<check::PlaintextPacket> open(const wire::Packet& packet);
  void process(const check::PlaintextPacket& packet);
  void follow_key_phase(const check::PlaintextPacket& packet);
  ErrorCode read_frame(PacketType level, wire::Reader& payload);
  ErrorCode on_stream_frame(std::uint64_t type, std::uint64_t stream, std::uint64_t end) const;
  void on_acknowledgment(PacketType level, std::uint64_t lowest, std::uint64_t highest);
  void on_crypto(PacketType level, std::uint64_t offset, Bytes data);

  Buffer own_parameters() const;
  void start_tls(check::TlsSetup setup);
  std::optional<Parameters> check_extensions(Bytes extensions);
  void check_for_downgrade(const Versions& information);
  void on_client_hello(Bytes body);
  void on_server_message(Bytes message);
  void on_late_message(Bytes message);
  void read_messages(PacketType level);
  void collect_from_tls();
  void complete();

  Host& host_;
  const Config& config_ = host_.config;
  Space initial_;
  Space handshake_;
  Space application_;
  std::size_t allowance_ = 0;  // RFC 9000 section 8.1.
  std::size_t window_ = 4;     // In datagrams, for the switch small_window.
  std::optional<std::chrono::nanoseconds> round_trip_;
  bool owes_close_ = false;
  bool has_loss_bits_ = false;

  std::unique_ptr<check::Tls> tls_;
  std::map<std::pair<Role, PacketType>, std::pair<crypto::Suite, Buffer>> secrets_;
  bool issues_ticket_ = true;
  bool has_handshake_packet_ = false;
  bool is_confirmed_ = false;

  unsigned send_generation_ = 0;
  unsigned receive_generation_ = 0;
  std::uint64_t first_sent_ = 0;  // The first numbers under the current keys.
  std::uint64_t first_received_ = 0;
  bool may_update_ = true;  // RFC 9001 section 6.1.
};

}  // namespace quicvet::faulty
