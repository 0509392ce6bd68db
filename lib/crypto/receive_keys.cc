#include "receive_keys.h"

#include <algorithm>
#include <utility>

namespace quicvet::crypto {

ReceiveKeys::ReceiveKeys(const VersionSpec& spec, Suite suite, const Secret& secret)
    : ReceiveKeys(spec, secret, derive_keys(spec, suite, secret)) {}

ReceiveKeys::ReceiveKeys(const VersionSpec& spec, const Secret& secret, const KeyMaterial& first)
    : spec_(&spec),
      suite_(first.suite),
      newest_secret_(secret),
      mask_(first),
      current_{Aead(first)},
      next_(derive_next()),
      after_next_(derive_next()) {}

void ReceiveKeys::prepare_update() {
  if (!after_next_) after_next_ = derive_next();
}

// RFC 9001 section 6.3: ahead of time, so that a forged Key Phase bit causes no work.
ReceiveKeys::Phase ReceiveKeys::derive_next() {
  ++derivations_;
  newest_secret_ = next_secret(*spec_, suite_, newest_secret_);
  return {Aead(derive_keys(*spec_, suite_, newest_secret_))};
}

// RFC 9001 section 6.5.
ReceiveKeys::Phase& ReceiveKeys::phase_for(const wire::PlainHeader& header) {
  if (header.key_phase == (generation_ % 2 == 1)) return current_;
  if (previous_ && header.number < current_.lowest) return *previous_;
  return next_;
}

void ReceiveKeys::on_zero_rtt_packet(PacketNumber number) {
  largest_ = std::max(largest_, std::optional(number));
}

Result<OpenedOneRtt> ReceiveKeys::decrypt(const wire::Packet& packet, MutableBytes scratch) {
  if (packet.type != PacketType::one_rtt) return drop("packet", "is no 1-RTT packet");
  const auto unmasked = unmask_header(mask_, packet, largest_, scratch);
  if (!unmasked) return Failure(unmasked.error());
  Phase& phase = phase_for(unmasked->header);
  const auto opened = decrypt_payload(phase.aead, packet, *unmasked, scratch);
  if (!opened) {
    ++phase.failures;
    ++failures_;
    return Failure(opened.error());
  }

  const PacketNumber number = opened->header.number;
  const bool is_delayed = &phase != &current_ && &phase != &next_;
  if (&phase == &next_) {
    highest_before_previous_ = std::exchange(highest_before_current_, current_.highest);
    prepare_update();  // For a caller that has not.
    previous_ = std::exchange(current_, std::exchange(next_, *std::exchange(after_next_, {})));
    ++generation_;
  }
  // RFC 9001 section 6.4.
  if (number <= (is_delayed ? highest_before_previous_ : highest_before_current_)) {
    return close_with(ErrorCode::key_update_error, "Packet Number", "is below one with older keys");
  }
  if (is_delayed) {
    highest_before_current_ = std::max(highest_before_current_, std::optional(number));
    return OpenedOneRtt{*opened, generation_ - 1};
  }
  current_.lowest = std::min(current_.lowest.value_or(number), number);
  current_.highest = std::max(current_.highest, std::optional(number));
  largest_ = std::max(largest_, current_.highest);
  return OpenedOneRtt{*opened, generation_};
}

}  // namespace quicvet::crypto
