// One endpoint of an adapter.
#pragma once

#include <chrono>
#include <memory>

#include "fuzz/adapters/host/adapter.h"

namespace quicvet::adapters {

class Peer;

// The fields of quicvet_config, which documents them.
struct PeerConfig {
  Role role = Role::client;
  std::vector<Version> versions = {};
  Version original = {};
  std::uint16_t cipher_suite = 0;
  const Peer* resume = nullptr;
  bool misuse_ticket = false;
  std::vector<Version> offered = {};
  std::vector<Version> fully_deployed = {};
  bool send_retry = false;
};

// A server whose three sets of versions are the same.
inline PeerConfig server_of(const std::vector<Version>& versions) {
  return {
      .role = Role::server, .versions = versions, .offered = versions, .fully_deployed = versions};
}

struct LoggedSecret {
  Role sender;
  PacketType level;
  Buffer value;
};

class Peer {
 public:
  // Null if the stack cannot be so configured.
  static std::unique_ptr<Peer> create(const Adapter& adapter, const PeerConfig& config);
  Peer(const Adapter& adapter, PeerConfig config) : adapter_(adapter), config_(std::move(config)) {}
  Peer(const Peer&) = delete;
  Peer& operator=(const Peer&) = delete;
  ~Peer();

  void receive(Bytes datagram);
  // All that it has to send for now.
  std::vector<Buffer> take();
  void advance(std::chrono::nanoseconds time);
  bool send_data() { return adapter_->send_data && adapter_->send_data(endpoint_); }
  bool update_keys() { return adapter_->update_keys && adapter_->update_keys(endpoint_); }

  quicvet_outcome outcome() const;
  bool is_open() const { return outcome().state == QUICVET_OPEN; }
  bool has_completed() const { return outcome().version != 0; }
  // "completed in v1", "closed with PROTOCOL_VIOLATION" and so on.
  std::string state() const;

  const PeerConfig& config() const { return config_; }
  const std::vector<LoggedSecret>& secrets() const { return secrets_; }

 private:
  static void log_secret(void* self, const char* label, quicvet_bytes secret);

  Adapter adapter_;
  PeerConfig config_;
  quicvet_endpoint* endpoint_ = nullptr;
  std::vector<LoggedSecret> secrets_;
};

}  // namespace quicvet::adapters
