#include "key_state.h"

#include <algorithm>

#include "../wire/packet.h"

namespace quicvet::crypto {
namespace {

constexpr std::uint64_t kLowestLimit = 2965820;  // AES-128-CCM's 2^21.5, of both kinds.

// 0-RTT and 1-RTT packets share a space.
std::size_t number_space(PacketType type) {
  return static_cast<std::size_t>(type == PacketType::zero_rtt ? PacketType::one_rtt : type);
}

}  // namespace

KeyState::KeyState(Role role, Time probe_timeout) : role_(role), probe_timeout_(probe_timeout) {
  on_keys(PacketType::initial);
}

void KeyState::on_keys(PacketType type) {
  if (wire::is_protected(type) && keys(type) == Keys::not_yet) keys(type) = Keys::present;
  // RFC 9001 section 4.9.3.
  if (type == PacketType::one_rtt && role_ == Role::client)
    keys(PacketType::zero_rtt) = Keys::discarded;
}

void KeyState::on_handshake_complete() {
  complete_ = true;
  if (role_ == Role::server) on_handshake_confirmed();
}

// RFC 9001 section 4.9.2.
void KeyState::on_handshake_confirmed() {
  complete_ = confirmed_ = true;
  keys(PacketType::handshake) = Keys::discarded;
}

// RFC 9001 section 4.9.1, here and below.
void KeyState::on_sent(PacketType type) {
  if (type != PacketType::one_rtt) ++sent_.at(static_cast<std::size_t>(type));
  if (type == PacketType::handshake && role_ == Role::client)
    keys(PacketType::initial) = Keys::discarded;
}

Result<> KeyState::on_failed_to_open(PacketType type) {
  if (type == PacketType::one_rtt || ++failures_ <= kLowestLimit) return {};
  return close_with(ErrorCode::aead_limit_reached, "packet", "is one forgery too many");
}

void KeyState::on_opened(PacketType type, PacketNumber number, Time now) {
  auto& largest = largest_.at(number_space(type));
  largest = std::max(largest, std::optional(number));
  if (role_ == Role::client) return;
  if (type == PacketType::handshake) keys(PacketType::initial) = Keys::discarded;
  if (type == PacketType::one_rtt && !zero_rtt_ends_) {
    zero_rtt_ends_ = now + kRetentionInProbeTimeouts * probe_timeout_;
  }
}

// RFC 9001 section 5.6: 0-RTT packets go one way.
bool KeyState::can_seal(PacketType type) const {
  if (sent_.at(static_cast<std::size_t>(type)) >= kLowestLimit) return false;
  return has(type) && (type != PacketType::zero_rtt || role_ == Role::client);
}

bool KeyState::can_open(PacketType type, Time now) const {
  if (!has(type) || failures_ > kLowestLimit) return false;
  if (type == PacketType::zero_rtt) {
    return role_ == Role::server && (!zero_rtt_ends_ || now < *zero_rtt_ends_);
  }
  // RFC 9001 section 5.7.
  return type != PacketType::one_rtt || complete_;
}

std::optional<PacketNumber> KeyState::largest_received(PacketType type) const {
  return largest_.at(number_space(type));
}

}  // namespace quicvet::crypto
