// One connection as an observer knows it. A packet that its receiver would ignore changes nothing
// that later packets depend on.
#pragma once

#include <array>

#include "fuzz/capture/dissect/handshake_reader.h"
#include "fuzz/capture/dissect/traffic_reader.h"
#include "lib/crypto/initial_reader.h"
#include "lib/negotiation/client.h"

namespace quicvet::capture {

// One of the two endpoints. Which of them is the client may come out later, or never.
enum class Host : std::uint8_t { first, second };

constexpr Host other(Host end) { return end == Host::first ? Host::second : Host::first; }

class Connection {
 public:
  // Each end's newest IDs, and Stateless Reset tokens, that are remembered.
  static constexpr std::size_t kMaxIds = 64;

  Connection(std::uint64_t serial, std::uint64_t frame) : number(serial), first_frame(frame) {}
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  std::optional<Role> role_of(Host end) const;
  // `packet` is the first that the client sent in this attempt.
  void start(Host client, const wire::Packet& packet);
  Version original_version() const { return config_.original; }
  // Initial keys may derive from `id` from now on (RFC 9001 section 5.2).
  void add_initial_keys(Host client, ConnectionId id);
  void use_secrets(Host client, const SessionSecrets& secrets);
  bool has_secrets(const KeyLog& key_log);

  // A client that a VN packet turned away may keep its IDs for the next attempt.
  bool is_next_attempt(Host sender, const wire::Packet& packet) const;
  bool has_server_answered() const { return has_server_answered_; }

  // Fails with the reason. Of `seen`, it sets only key_dcid.
  tl::expected<Opened, Unopened> open(Host sender, const wire::Packet& packet,
                                      const KeyLog& key_log, MutableBytes scratch,
                                      DissectedPacket& seen);
  // For the searches that follow when that has failed. Not for an Initial.
  TrafficReader& reader_of(Host sender, PacketType type);
  std::optional<PacketNumber> largest(Host sender, PacketType type) const;
  std::optional<KeyMistake> find_mistake(Host sender, const wire::Packet& packet,
                                         MutableBytes scratch);

  // Fills in `seen` and learns from the frames. Returns the IDs that they issue.
  std::vector<Bytes> read(Host sender, const wire::Packet& packet, const Opened& opened,
                          std::size_t datagram_size, DissectedPacket& seen);
  void read_retry(const wire::Packet& packet, DissectedPacket& seen);

  // The IDs by which `end` receives, oldest first.
  const std::vector<Buffer>& ids_of(Host end) const { return side(end).ids; }
  // Returns the ID that this one pushed out, if any.
  std::optional<Buffer> add_id(Host end, Bytes id);
  // RFC 9000 section 10.3.1.
  bool is_stateless_reset(Host sender, Bytes datagram) const;
  // Of the last batch that only the tags could split.
  std::size_t& segment_size(Host sender) { return side(sender).segment_size; }

  const std::uint64_t number;
  const std::uint64_t first_frame;
  bool greases_fixed_bit = false;  // RFC 9287.

 private:
  struct Side {
    std::vector<Buffer> ids;
    std::vector<std::array<std::uint8_t, 16>> reset_tokens;
    std::vector<crypto::InitialReader> initial;
    std::vector<std::pair<Buffer, PacketNumber>> initials_seen;  // By the ID of their keys.
    TrafficReader zero_rtt;
    TrafficReader handshake;
    TrafficReader one_rtt;
    std::array<std::optional<PacketNumber>, 3> largest;  // By number space.
    std::size_t segment_size = 0;
  };

  Side& side(Host end) { return sides_.at(static_cast<std::size_t>(end)); }
  const Side& side(Host end) const { return sides_.at(static_cast<std::size_t>(end)); }
  std::string why_ignored(Host sender, const wire::Packet& packet, bool has_crypto,
                          std::size_t datagram_size, DissectedPacket& seen);
  std::string read_server_initial(const wire::Packet& packet, bool has_crypto,
                                  DissectedPacket& seen);
  void add_version(const VersionSpec* spec);
  void add_reset_token(Host sender, Bytes token);
  void read_parameters(Host sender, const DissectedHello& hello, std::vector<Bytes>& issued);

  std::array<Side, 2> sides_;
  std::optional<Host> client_end_;
  const SessionSecrets* secrets_ = nullptr;
  std::size_t randoms_looked_up_ = 0;
  // The negotiated version is one of these: those of a ServerHello, or else of Handshake packets.
  std::vector<const VersionSpec*> versions_;
  bool has_server_hello_ = false;
  bool has_server_answered_ = false;
  bool has_initial_keys_ = true;  // RFC 9001 section 4.9.1.
  HandshakeReader tls_;
  // A client that supports every version, shown the Initials that the real one received.
  negotiation::ClientConfig config_;
  std::optional<negotiation::Client> client_;
};

}  // namespace quicvet::capture
