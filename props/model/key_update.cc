#include "props/model/key_update.h"

#include <algorithm>

#include "props/model/packet_number.h"

namespace quicvet::model {
namespace {

bool any_at_most(const std::vector<std::uint64_t>& numbers, std::uint64_t limit) {
  return std::any_of(numbers.begin(), numbers.end(),
                     [limit](auto number) { return number <= limit; });
}

}  // namespace

// Section 6.1.
Decision KeyUpdateModel::update() {
  if (closed_) return *closed_;
  if (!confirmed_) return Decision::refuse();
  if (send_generation() > 0 && newest_acknowledged_generation_ != send_generation())
    return Decision::refuse();
  sent_.emplace_back();
  return Decision::proceed();
}

// Sections 6.4 and 6.6.
Decision KeyUpdateModel::send(std::uint64_t number, std::optional<std::uint64_t> acknowledges) {
  if (closed_) return *closed_;
  if (last_sent_ && number <= *last_sent_) return Decision::refuse();
  if (sent_.back().size() + 1 > limits_.sealed) {
    if (!update().proceeds()) return close(kAeadLimitReached);
  } else if (limits_.failed_per_key && 2 * failures_of_live_keys() > limits_.failed) {
    update();
  }
  sent_.back().push_back(number);
  last_sent_ = number;
  if (acknowledges && any_at_most(received_.back(), *acknowledges)) {
    newest_generation_we_acknowledged_ = receive_generation();
  }
  return Decision::proceed();
}

// Section 6.2.
Decision KeyUpdateModel::acknowledged(std::uint64_t largest, std::uint64_t carrier_generation) {
  if (closed_) return *closed_;
  if (!any_at_most(sent_.back(), largest)) return Decision::proceed();
  if (carrier_generation < send_generation()) return close(kKeyUpdateError);
  newest_acknowledged_generation_ = send_generation();
  return Decision::proceed();
}

std::uint64_t KeyUpdateModel::decoded(const Arrival& packet) const {
  const std::uint64_t truncated =
      packet.number & ((std::uint64_t{1} << (8 * packet.number_size)) - 1);
  return decode_packet_number(truncated, packet.number_size, largest_);
}

// Sections 6.3 and 6.5.
bool KeyUpdateModel::retains(std::uint64_t generation, std::int64_t now) const {
  if (generation + 1 != receive_generation()) {
    return generation == receive_generation() || generation == receive_generation() + 1;
  }
  const bool worn_out = limits_.failed_per_key && failures_of(generation) > limits_.failed;
  return now - promoted_at_ < retention_ && !worn_out;
}

std::uint64_t KeyUpdateModel::generation_to_try(const Arrival& packet, std::int64_t now) const {
  const std::uint64_t current = receive_generation();
  if (packet.phase_bit == (current % 2 != 0)) return current;
  const bool delayed = current > 0 && !any_at_most(received_.back(), decoded(packet));
  return delayed && retains(current - 1, now) ? current - 1 : current + 1;
}

Decision KeyUpdateModel::receive(const Arrival& packet, std::int64_t now) {
  if (closed_) return *closed_;
  const std::uint64_t tried = generation_to_try(packet, now);
  if (tried == packet.generation && packet.intact && can_decode(packet)) return accept(packet, now);
  ++failed_[tried];
  return within_integrity_limit(Decision::drop());
}

std::optional<std::uint64_t> KeyUpdateModel::highest_before(std::uint64_t generation) const {
  std::optional<std::uint64_t> highest;
  for (std::uint64_t older = 0; older < generation; ++older) {
    for (const std::uint64_t number : received_[older])
      highest = std::max(highest.value_or(0), number);
  }
  return highest;
}

Decision KeyUpdateModel::accept(const Arrival& packet, std::int64_t now) {
  // Section 6.4.
  if (highest_before(packet.generation) >= packet.number) return close(kKeyUpdateError);
  if (packet.reserved_bits) return close(kProtocolViolation);
  // Section 6.2.
  if (packet.generation > send_generation()) {
    if (packet.generation > 1 && newest_generation_we_acknowledged_ != packet.generation - 1) {
      return close(kKeyUpdateError);
    }
    sent_.emplace_back();
  }
  if (packet.generation > receive_generation()) {
    received_.emplace_back();
    promoted_at_ = now;
  }
  received_[packet.generation].push_back(packet.number);
  largest_ = std::max(largest_.value_or(0), packet.number);
  return Decision::proceed();
}

Decision KeyUpdateModel::fail_elsewhere() {
  if (closed_) return *closed_;
  ++failed_elsewhere_;
  return within_integrity_limit(Decision::proceed());
}

std::uint64_t KeyUpdateModel::failures_of(std::uint64_t generation) const {
  return failed_.contains(generation) ? failed_.at(generation) : 0;
}

std::uint64_t KeyUpdateModel::failures_of_live_keys() const {
  return std::max(failures_of(receive_generation()), failures_of(receive_generation() + 1));
}

std::uint64_t KeyUpdateModel::failures() const {
  std::uint64_t total = 0;
  for (const auto& entry : failed_) total += entry.second;
  return total;
}

// Section 6.6.
Decision KeyUpdateModel::within_integrity_limit(Decision otherwise) {
  const std::uint64_t counted =
      limits_.failed_per_key ? failures_of_live_keys() : failures() + failed_elsewhere_;
  return counted > limits_.failed ? close(kAeadLimitReached) : otherwise;
}

}  // namespace quicvet::model
