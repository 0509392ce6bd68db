// Both directions of an endpoint's 1-RTT keys, through key updates (RFC 9001 section 6).
#pragma once

#include "aead_limits.h"
#include "key_state.h"
#include "receive_keys.h"

namespace quicvet::crypto {

struct OneRttConfig {
  const VersionSpec* spec;  // The negotiated version.
  Suite suite;
  Secret send_secret;
  Secret receive_secret;
  AeadLimits limits;
  Time probe_timeout;
};

// Once a call has closed the connection, every later one fails with the same error.
class OneRttKeys {
 public:
  explicit OneRttKeys(const OneRttConfig& config);

  void on_handshake_confirmed() { confirmed_ = true; }

  // Refuses before the handshake is confirmed, and while the last update is not acknowledged.
  Result<> initiate_update();

  // As crypto::seal(), with the header's type and Key Phase set here. `acknowledges` is the largest
  // number that an ACK frame in the payload covers. Refuses a packet number that is not above the
  // last. Updates the keys when a limit asks for it; closes with AEAD_LIMIT_REACHED if it cannot.
  Result<Bytes> seal(wire::PlainHeader header, Bytes payload, wire::Writer& writer,
                     std::optional<PacketNumber> acknowledges = std::nullopt);

  // As ReceiveKeys::decrypt() and check_authentic(), and follows an update by the peer. Closes with
  // KEY_UPDATE_ERROR if the peer updates twice without waiting for an acknowledgment, and with
  // AEAD_LIMIT_REACHED past the integrity limit. It derives no keys for a connection that goes on
  // (RFC 9001 section 6.3): seal() and initiate_update() do.
  Result<OpenedOneRtt> open(const wire::Packet& packet, Time now, MutableBytes scratch);

  // For an ACK frame in a packet that open() gave with that generation. Closes with
  // KEY_UPDATE_ERROR if old keys carried the acknowledgment of new ones.
  Result<> on_acknowledgment(PacketNumber largest, std::uint64_t generation);

  // A packet of another encryption level failed to open: the integrity limit counts all keys.
  Result<> on_other_failure();
  void on_zero_rtt_packet(PacketNumber number) { receive_.on_zero_rtt_packet(number); }

  std::uint64_t send_generation() const { return send_generation_; }
  const ReceiveKeys& receive_keys() const { return receive_; }

 private:
  void advance_send_keys();
  void derive_what_is_due();
  Result<> keep_within_limits();
  Result<> check_integrity_limit();
  Result<> follow_new_phase(Time now);
  Failure fail(const Error& error);

  const VersionSpec* spec_;
  Suite suite_;
  AeadLimits limits_;
  Time probe_timeout_;
  Secret send_secret_;
  PacketKeys send_;
  ReceiveKeys receive_;
  bool confirmed_ = false;
  std::optional<Error> closed_;
  std::uint64_t other_failures_ = 0;

  std::uint64_t send_generation_ = 0;
  std::uint64_t derived_generation_ = 0;  // That of `send_`.
  std::uint64_t sealed_in_phase_ = 0;
  std::optional<PacketNumber> first_sent_in_phase_;
  std::optional<PacketNumber> last_sent_;
  bool phase_was_acknowledged_ = false;  // By the peer.
  bool acknowledged_peers_phase_ = false;
  Time previous_keys_end_{};
};

}  // namespace quicvet::crypto
