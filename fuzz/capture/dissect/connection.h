// One connection as an observer knows it.
#pragma once

#include <array>

#include "fuzz/capture/dissect/handshake_reader.h"
#include "fuzz/capture/dissect/traffic_reader.h"
#include "lib/crypto/initial_reader.h"
#include "lib/negotiation/client.h"

namespace quicvet::capture {

// One of the two endpoints. Which of them is the client may come out later, or never.
enum class End : std::uint8_t { first, second };

constexpr End other(End end) { return end == End::first ? End::second : End::first; }

class Connection {
 public:
  // Each end's newest IDs that are remembered.
  static constexpr std::size_t kMaxIds = 64;

  Connection(std::uint64_t serial, std::uint64_t frame) : number(serial), first_frame(frame) {}
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  std::optional<Role> role_of(End end) const;
  // `packet` is the first that the client sent in this attempt.
  void start(End client, const wire::Packet& packet);
  // Initial keys may derive from `id` from now on (RFC 9001 section 5.2).
  void add_initial_keys(End client, ConnectionId id);
  void use_secrets(End client, const SessionSecrets& secrets);
  bool has_secrets(const KeyLog& key_log);

  // A client that a VN packet turned away may keep its IDs for the next attempt.
  bool is_next_attempt(End sender, const wire::Packet& packet) const;

  // Fails with no_key or wrong_tag, and then nothing is learned.
  tl::expected<Opened, Unopened> open(End sender, const wire::Packet& packet, const KeyLog& key_log,
                                      MutableBytes scratch);
  // Fills in `seen` and learns from the frames. Returns the IDs that they issue.
  std::vector<Bytes> read(End sender, const wire::Packet& packet, const Opened& opened,
                          DissectedPacket& seen);
  void read_retry(const wire::Packet& packet, DissectedPacket& seen);
  void read_version_negotiation(const wire::Packet& packet, DissectedPacket& seen);

  // The IDs by which `end` receives, oldest first.
  const std::vector<Buffer>& ids_of(End end) const { return side(end).ids; }
  // Returns the ID that this one pushed out, if any.
  std::optional<Buffer> add_id(End end, Bytes id);
  std::optional<PacketNumber> largest_initial(End sender) const;

  const std::uint64_t number;
  const std::uint64_t first_frame;
  bool greases_fixed_bit = false;  // RFC 9287.

 private:
  struct Side {
    std::vector<Buffer> ids;
    std::vector<crypto::InitialReader> initial;
    TrafficReader zero_rtt;
    TrafficReader handshake;
    TrafficReader one_rtt;
    std::array<std::optional<PacketNumber>, 3> largest;  // By number space.
  };

  Side& side(End end) { return sides_.at(static_cast<std::size_t>(end)); }
  const Side& side(End end) const { return sides_.at(static_cast<std::size_t>(end)); }
  tl::expected<Opened, Unopened> open_initial(Side& from, const wire::Packet& packet,
                                              MutableBytes scratch);
  void read_server_initial(const wire::Packet& packet, bool has_crypto, DissectedPacket& seen);

  std::array<Side, 2> sides_;
  std::optional<End> client_end_;
  const SessionSecrets* secrets_ = nullptr;
  const VersionSpec* negotiated_ = nullptr;
  HandshakeReader tls_;
  // A client that supports every version, shown what the real one received.
  negotiation::ClientConfig config_;
  std::optional<negotiation::Client> client_;
  bool turned_away_ = false;
};

}  // namespace quicvet::capture
