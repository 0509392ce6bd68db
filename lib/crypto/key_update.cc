#include "key_update.h"

namespace quicvet::crypto {

OneRttKeys::OneRttKeys(const OneRttConfig& config)
    : spec_(config.spec),
      suite_(config.suite),
      limits_(config.limits),
      probe_timeout_(config.probe_timeout),
      send_secret_(config.send_secret),
      send_(derive_keys(*spec_, suite_, send_secret_)),
      receive_(*spec_, suite_, config.receive_secret) {}

Failure OneRttKeys::fail(const Error& error) {
  if (error.action == Action::close) closed_ = error;
  return Failure(error);
}

// RFC 9001 section 6.1: the header key stays.
void OneRttKeys::derive_what_is_due() {
  receive_.prepare_update();
  for (; derived_generation_ < send_generation_; ++derived_generation_) {
    send_secret_ = next_secret(*spec_, suite_, send_secret_);
    send_.aead.rekey(derive_keys(*spec_, suite_, send_secret_));
  }
}

void OneRttKeys::advance_send_keys() {
  ++send_generation_;
  sealed_in_phase_ = 0;
  first_sent_in_phase_.reset();
  phase_was_acknowledged_ = false;
}

// RFC 9001 section 6.1.
Result<> OneRttKeys::initiate_update() {
  if (closed_) return Failure(*closed_);
  if (!confirmed_) return refuse("handshake", "is not confirmed");
  if (send_generation_ > 0 && !phase_was_acknowledged_) {
    return refuse("current key phase", "is not acknowledged");
  }
  advance_send_keys();
  derive_what_is_due();
  return {};
}

// RFC 9001 section 6.6; draft-ietf-quic-tls-29 section 6.6.
Result<> OneRttKeys::keep_within_limits() {
  const bool worn_out = sealed_in_phase_ >= limits_.confidentiality;
  // Draft-29 wants new keys before forgeries use the old ones up; half way leaves time for that.
  const bool under_attack =
      limits_.integrity_is_per_key && receive_.live_failures() > limits_.integrity / 2;
  if ((worn_out || under_attack) && !initiate_update() && worn_out) {
    return close_with(ErrorCode::aead_limit_reached, "confidentiality limit", "is reached");
  }
  return {};
}

Result<Bytes> OneRttKeys::seal(wire::PlainHeader header, Bytes payload, wire::Writer& writer,
                               std::optional<PacketNumber> acknowledges) {
  if (closed_) return Failure(*closed_);
  // The number makes the nonce (RFC 9001 section 5.3), and orders the keys (section 6.4).
  if (header.number <= last_sent_) return refuse("Packet Number", "is not above the last");
  if (const auto within = keep_within_limits(); !within) return fail(within.error());

  derive_what_is_due();
  header.type = PacketType::one_rtt;
  header.key_phase = send_generation_ % 2 == 1;
  auto packet = crypto::seal(send_, header, payload, writer);
  if (!packet) return packet;
  ++sealed_in_phase_;
  last_sent_ = header.number;
  if (!first_sent_in_phase_) first_sent_in_phase_ = header.number;
  if (acknowledges && acknowledges >= receive_.lowest_in_current_phase()) {
    acknowledged_peers_phase_ = true;
  }
  return packet;
}

// RFC 9001 section 6.6.
Result<> OneRttKeys::check_integrity_limit() {
  std::uint64_t failures = receive_.failures() + other_failures_;
  if (limits_.integrity_is_per_key) {
    if (receive_.previous_failures() > limits_.integrity) receive_.discard_previous();
    failures = receive_.live_failures();
  }
  if (failures <= limits_.integrity) return {};
  return fail(close_with(ErrorCode::aead_limit_reached, "integrity limit", "is exceeded").value());
}

Result<> OneRttKeys::on_other_failure() {
  if (closed_) return Failure(*closed_);
  ++other_failures_;
  return check_integrity_limit();
}

// RFC 9001 section 6.2. The old keys' time starts now, whoever began the update (section 6.1).
Result<> OneRttKeys::follow_new_phase(Time now) {
  previous_keys_end_ = now + kRetentionInProbeTimeouts * probe_timeout_;
  if (receive_.generation() > send_generation_) {
    if (send_generation_ > 0 && !acknowledged_peers_phase_) {
      return close_with(ErrorCode::key_update_error, "key update", "follows one not acknowledged");
    }
    advance_send_keys();
  }
  acknowledged_peers_phase_ = false;
  return {};
}

Result<OpenedOneRtt> OneRttKeys::open(const wire::Packet& packet, Time now, MutableBytes scratch) {
  if (closed_) return Failure(*closed_);
  if (now >= previous_keys_end_) receive_.discard_previous();

  const std::uint64_t generation = receive_.generation();
  auto opened = receive_.decrypt(packet, scratch);
  if (!opened) {
    if (const auto within = check_integrity_limit(); !within) return Failure(within.error());
    return fail(opened.error());
  }
  auto accepted = check_authentic(opened->packet);
  if (accepted && opened->generation > generation) accepted = follow_new_phase(now);
  if (!accepted) return fail(accepted.error());
  return opened;
}

// RFC 9001 sections 6.1 and 6.2.
Result<> OneRttKeys::on_acknowledgment(PacketNumber largest, std::uint64_t generation) {
  if (closed_) return Failure(*closed_);
  if (!first_sent_in_phase_ || largest < *first_sent_in_phase_) return {};
  if (generation < send_generation_) {
    return fail(
        close_with(ErrorCode::key_update_error, "ACK frame", "for new keys came with old ones")
            .value());
  }
  phase_was_acknowledged_ = true;
  return {};
}

}  // namespace quicvet::crypto
