// Opens the packets that one TLS secret protects: 0-RTT, Handshake or 1-RTT, of one sender.
#pragma once

#include <map>
#include <vector>

#include "fuzz/capture/dissect/dissected.h"
#include "lib/crypto/receive_keys.h"

namespace quicvet::capture {

// A packet and, in 1-RTT, the generation of the keys that opened it.
using Opened = crypto::OpenedOneRtt;

class TrafficReader {
 public:
  // Each of `versions` is tried, or with none every known one. The suite is only the first guess,
  // as anyone can send a ServerHello.
  struct Keying {
    const Buffer* secret = nullptr;
    std::span<const VersionSpec* const> versions;
    std::optional<crypto::Suite> suite;
  };

  // `largest` is the largest number that the sender is known to have used.
  std::optional<Opened> open(const wire::Packet& packet, const Keying& keying,
                             std::optional<PacketNumber> largest, MutableBytes scratch);

  // Whether a packet that did not open is worth the searches below, which cost hundreds of
  // attempts. A run of failures gets them ever more rarely.
  bool is_worth_searching();
  // An endpoint never misses two key updates or a whole window of packet numbers; a capture can.
  std::optional<Opened> open_after_gap(const wire::Packet& packet,
                                       std::optional<PacketNumber> largest, MutableBytes scratch);
  std::optional<KeyMistake> find_mistake(const wire::Packet& packet,
                                         std::optional<PacketNumber> largest,
                                         MutableBytes scratch) const;

  // An ACK frame shows how far the sender has come with packets that the capture may lack.
  void on_acknowledged(PacketNumber number) { acknowledged_ = number; }

 private:
  struct Guess {
    const VersionSpec* spec;
    crypto::Suite suite;
    std::optional<crypto::HeaderMask> mask;
    std::vector<crypto::Secret> secrets;          // By generation, as far as they were needed.
    std::map<std::uint64_t, crypto::Aead> aeads;  // Of the generations near the newest.

    crypto::Aead& aead(std::uint64_t generation);
  };

  void add_guesses(const VersionSpec& spec);
  std::optional<Opened> open_as(Guess& guess, const wire::Packet& packet,
                                std::optional<PacketNumber> largest, std::uint64_t reach,
                                MutableBytes scratch);
  std::optional<Opened> open_as_any(const wire::Packet& packet, std::optional<PacketNumber> largest,
                                    std::uint64_t reach, MutableBytes scratch);

  const Buffer* secret_ = nullptr;
  std::vector<Guess> guesses_;
  bool proven_ = false;  // A packet opened, and only guesses of its suite are left.
  std::optional<PacketNumber> acknowledged_;
  std::uint64_t generation_ = 0;
  std::uint64_t failures_in_a_row_ = 0;
};

}  // namespace quicvet::capture
