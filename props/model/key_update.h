// RFC 9001 section 6 for one endpoint, on generation numbers in place of keys.
#pragma once

#include <map>
#include <optional>

#include "props/model/decision.h"

namespace quicvet::model {

class KeyUpdateModel {
 public:
  struct Limits {
    std::uint64_t sealed;
    std::uint64_t failed;
    bool failed_per_key;
  };

  // A 1-RTT packet as it arrives.
  struct Arrival {
    std::uint64_t generation;
    std::uint64_t number;
    std::size_t number_size;
    bool phase_bit;
    bool intact = true;
    bool reserved_bits = false;
  };

  KeyUpdateModel(Limits limits, std::int64_t retention, std::optional<std::uint64_t> largest)
      : limits_(limits), retention_(retention), largest_(largest) {}

  void confirm() { confirmed_ = true; }
  Decision update();
  Decision send(std::uint64_t number, std::optional<std::uint64_t> acknowledges);
  Decision receive(const Arrival& packet, std::int64_t now);
  Decision acknowledged(std::uint64_t largest, std::uint64_t carrier_generation);
  Decision fail_elsewhere();

  // Whether it still holds, or already holds, the keys of that generation.
  bool retains(std::uint64_t generation, std::int64_t now) const;
  // The highest packet number that it received under keys older than that generation.
  std::optional<std::uint64_t> highest_before(std::uint64_t generation) const;
  bool can_decode(const Arrival& packet) const { return decoded(packet) == packet.number; }

  std::uint64_t send_generation() const { return sent_.size() - 1; }
  std::uint64_t receive_generation() const { return received_.size() - 1; }
  std::optional<std::uint64_t> largest_received() const { return largest_; }
  std::optional<std::uint64_t> last_sent() const { return last_sent_; }
  std::uint64_t failures() const;
  std::uint64_t failures_of(std::uint64_t generation) const;
  bool is_closed() const { return closed_.has_value(); }

 private:
  using Numbers = std::vector<std::uint64_t>;

  std::uint64_t decoded(const Arrival& packet) const;
  std::uint64_t generation_to_try(const Arrival& packet, std::int64_t now) const;
  std::uint64_t failures_of_live_keys() const;
  Decision accept(const Arrival& packet, std::int64_t now);
  Decision within_integrity_limit(Decision otherwise);
  Decision close(std::uint64_t code) { return *(closed_ = Decision::close(code)); }

  Limits limits_;
  std::int64_t retention_;
  bool confirmed_ = false;
  std::optional<Decision> closed_;
  std::vector<Numbers> sent_{1};  // The packet numbers of each generation.
  std::vector<Numbers> received_{1};
  std::optional<std::uint64_t> last_sent_;
  std::optional<std::uint64_t> largest_;
  std::optional<std::uint64_t> newest_acknowledged_generation_;     // Of ours, by the peer,
  std::optional<std::uint64_t> newest_generation_we_acknowledged_;  // and the other way round.
  std::int64_t promoted_at_ = 0;
  std::map<std::uint64_t, std::uint64_t> failed_;  // By generation.
  std::uint64_t failed_elsewhere_ = 0;
};

}  // namespace quicvet::model
