// The previous, current and next 1-RTT keys of one sender (RFC 9001 sections 6.3 to 6.5).
#pragma once

#include "protection.h"

namespace quicvet::crypto {

struct OpenedOneRtt {
  OpenedPacket packet;
  std::uint64_t generation;  // How many key updates lie behind the keys that opened it.
};

// This is all that an observer needs. An endpoint uses OneRttKeys, which holds one.
class ReceiveKeys {
 public:
  // `spec` must outlive the keys. `secret` is the first traffic secret.
  ReceiveKeys(const VersionSpec& spec, Suite suite, const Secret& secret);

  // As crypto::decrypt(), with one attempt: the Key Phase bit and the packet number pick the keys.
  // The next keys become current when a packet opens with them. Closes with KEY_UPDATE_ERROR if a
  // higher packet number had older keys. A packet that is dropped changes nothing but the counts.
  Result<OpenedOneRtt> decrypt(const wire::Packet& packet, MutableBytes scratch);

  // Derives the keys that come after the next, unless it has them. Call it between packets, once an
  // update has been seen: else decrypt() derives them at the following update, and its time shows
  // that (RFC 9001 section 6.3).
  void prepare_update();

  // 0-RTT packets share the number space.
  void on_zero_rtt_packet(PacketNumber number);
  void discard_previous() { previous_.reset(); }

  std::uint64_t generation() const { return generation_; }
  bool has_previous() const { return previous_.has_value(); }
  std::optional<PacketNumber> largest_received() const { return largest_; }
  std::optional<PacketNumber> lowest_in_current_phase() const { return current_.lowest; }
  // How many generations have been derived after the first: one or two more than generation().
  std::uint64_t derivations() const { return derivations_; }
  // Packets that failed to open: in all, with the previous keys, and with the current or the next
  // keys, whichever had more.
  std::uint64_t failures() const { return failures_; }
  std::uint64_t previous_failures() const { return previous_ ? previous_->failures : 0; }
  std::uint64_t live_failures() const { return std::max(current_.failures, next_.failures); }

 private:
  struct Phase {
    Aead aead;
    std::optional<PacketNumber> lowest;
    std::optional<PacketNumber> highest;
    std::uint64_t failures = 0;
  };

  ReceiveKeys(const VersionSpec& spec, const Secret& secret, const KeyMaterial& first);
  Phase derive_next();
  Phase& phase_for(const wire::PlainHeader& header);

  const VersionSpec* spec_;
  Suite suite_;
  Secret newest_secret_;
  std::uint64_t derivations_ = 0;
  HeaderMask mask_;
  std::optional<Phase> previous_;
  Phase current_;
  Phase next_;
  std::optional<Phase> after_next_;
  std::uint64_t generation_ = 0;
  std::uint64_t failures_ = 0;
  std::optional<PacketNumber> largest_;
  std::optional<PacketNumber> highest_before_current_;  // Outlives the previous keys.
  std::optional<PacketNumber> highest_before_previous_;
};

}  // namespace quicvet::crypto
