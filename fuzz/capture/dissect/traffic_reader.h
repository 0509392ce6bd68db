// Opens the packets that one TLS secret protects: 0-RTT, Handshake or 1-RTT, of one sender.
#pragma once

#include <vector>

#include "lib/crypto/receive_keys.h"

namespace quicvet::capture {

// A packet and, in 1-RTT, the generation of the keys that opened it.
using Opened = crypto::OpenedOneRtt;

class TrafficReader {
 public:
  // Where the capture does not say which version (null) or suite the keys have, each is tried.
  struct Keying {
    const Buffer* secret = nullptr;
    const VersionSpec* spec = nullptr;
    std::optional<crypto::Suite> suite;

    bool operator==(const Keying&) const = default;
  };

  // `largest` is the largest number that the sender is known to have used.
  std::optional<Opened> open(const wire::Packet& packet, const Keying& keying,
                             std::optional<PacketNumber> largest, MutableBytes scratch);

  // An ACK frame shows how far the sender has come with packets that the capture may lack.
  void on_acknowledged(PacketNumber number) { acknowledged_ = number; }

 private:
  struct Guess {
    const VersionSpec* spec;
    crypto::Suite suite;
    std::optional<crypto::PacketKeys> long_keys;
    std::optional<crypto::ReceiveKeys> one_rtt_keys;
  };

  void make_guesses(PacketType type);
  std::optional<Opened> open_after_gap(const wire::Packet& packet,
                                       std::optional<PacketNumber> largest, MutableBytes scratch);

  Keying keying_;
  crypto::Secret secret_;
  std::vector<Guess> guesses_;
  bool proven_ = false;  // A packet opened, and its guess is the only one left.
  std::optional<PacketNumber> acknowledged_;
  std::uint64_t generation_ = 0;
  std::uint64_t failures_in_a_row_ = 0;
};

}  // namespace quicvet::capture
