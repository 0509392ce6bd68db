// Which keys an endpoint may use, and when it discards them (RFC 9001 sections 4.9, 5.6 and 5.7).
// It holds no key itself.
#pragma once

#include <array>
#include <chrono>

#include "../wire/error.h"
#include "../wire/packet_number.h"
#include "../wire/version_table.h"

namespace quicvet::crypto {

// Since any moment that the caller likes. The library reads no clock.
using Time = std::chrono::microseconds;

// How long replaced keys are kept, in probe timeouts (RFC 9001 sections 4.9.3 and 6.5).
inline constexpr int kRetentionInProbeTimeouts = 3;

// Every `type` is Initial, 0-RTT, Handshake or 1-RTT; another has no keys.
class KeyState {
 public:
  // An endpoint starts with Initial keys alone.
  KeyState(Role role, Time probe_timeout);

  // TLS gave the secrets for such packets. Keys that were discarded stay so.
  void on_keys(PacketType type);
  void on_handshake_complete();
  // For a client: HANDSHAKE_DONE came. A server confirms on completion (RFC 9001 section 4.1.2).
  void on_handshake_confirmed();
  // Initial, 0-RTT and Handshake keys cannot be updated, so they stop sealing at the lowest
  // confidentiality limit of any suite (RFC 9001 section 6.6). OneRttKeys counts for 1-RTT.
  void on_sent(PacketType type);
  // Likewise they stop opening past the lowest integrity limit, counted over all three. RFC 9001
  // section 6.6 then has the caller close with AEAD_LIMIT_REACHED.
  Result<> on_failed_to_open(PacketType type);
  void on_opened(PacketType type, PacketNumber number, Time now);

  bool can_seal(PacketType type) const;
  bool can_open(PacketType type, Time now) const;
  bool is_confirmed() const { return confirmed_; }

  // In the number space of such packets (RFC 9000 section 12.3).
  std::optional<PacketNumber> largest_received(PacketType type) const;

 private:
  enum class Keys : std::uint8_t { not_yet, present, discarded };
  static constexpr std::size_t kTypeCount = static_cast<std::size_t>(PacketType::unknown) + 1;

  Keys& keys(PacketType type) { return keys_.at(static_cast<std::size_t>(type)); }
  bool has(PacketType type) const {
    return keys_.at(static_cast<std::size_t>(type)) == Keys::present;
  }

  Role role_;
  Time probe_timeout_;
  std::array<Keys, kTypeCount> keys_{};
  std::array<std::optional<PacketNumber>, kTypeCount> largest_{};
  std::array<std::uint64_t, kTypeCount> sent_{};
  std::uint64_t failures_ = 0;
  bool complete_ = false;
  bool confirmed_ = false;
  std::optional<Time> zero_rtt_ends_;
};

}  // namespace quicvet::crypto
