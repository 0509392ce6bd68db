// What the reference client and server share: keys, packet numbers, CRYPTO streams and datagrams.
#pragma once

#include <map>

#include "lib/crypto/initial_reader.h"
#include "lib/crypto/key_state.h"
#include "lib/wire/crypto_stream.h"
#include "lib/wire/frames.h"
#include "props/simulation/endpoint.h"

namespace quicvet::simulation {

struct Addressing {
  ConnectionId dcid;
  ConnectionId scid;
  Bytes token;
};

// A payload of one CRYPTO frame, or one that only asks to be acknowledged.
Buffer crypto_payload(Bytes data, std::size_t offset = 0);
Buffer ping_payload();
std::vector<wire::CryptoFrame> crypto_frames_in(Bytes payload);

// How an end stands after `error`; nothing changes for a packet that is only dropped.
void apply_error(Outcome& outcome, const Error& error);

class PacketLayer {
 public:
  PacketLayer(Role role, ConnectionId key_dcid);

  void on_retry(ConnectionId retry_scid);
  // Keys for packets of that type, from the handshake that `client_hello` began.
  void install(PacketType type, const VersionSpec& spec, Bytes client_hello);

  // Adds a packet to the datagram in the making, if its keys exist.
  void send(PacketType type, const VersionSpec& spec, const Addressing& route, Bytes payload);
  void end_datagram(std::vector<Buffer>& outbox);

  Result<crypto::OpenedPacket> open(const wire::Packet& packet);

  wire::CryptoStream& stream(PacketType type) { return streams_[type]; }
  crypto::KeyState& state() { return state_; }

 private:
  // Keys are derived when they are first used: many runs end before that.
  struct Level {
    const VersionSpec* spec;
    Buffer client_hello;
    std::array<std::optional<crypto::PacketKeys>, 2> of_sender;
  };

  crypto::PacketKeys& keys(PacketType type, Role sender);

  Role role_;
  crypto::KeyState state_;
  crypto::InitialReader own_initials_;
  crypto::InitialReader peer_initials_;
  std::map<PacketType, Level> levels_;
  std::map<PacketType, wire::CryptoStream> streams_;
  std::uint64_t next_number_ = 0;
  Buffer datagram_;
  bool datagram_has_initial_ = false;
  Buffer scratch_;
};

}  // namespace quicvet::simulation
