// One packet number space of quicvet's own end: what it has to acknowledge, and the CRYPTO data
// that it has to get across.
#pragma once

#include <map>
#include <set>

#include "fuzz/check/cases/manner.h"
#include "fuzz/check/judges/frames.h"
#include "lib/wire/crypto_stream.h"

namespace quicvet::check {

class Space {
 public:
  explicit Space(const Manner& manner) : next_number(manner.first_number), manner_(manner) {}

  // False if its CRYPTO data contradicts what came before, or lies too far ahead.
  bool receive(std::uint64_t number, const Frames& frames);
  // The next whole TLS message that has come.
  std::optional<Buffer> next_message();
  Bytes received() const { return incoming_.contiguous(); }

  void write(Bytes data);
  Bytes outgoing() const { return outgoing_; }
  // Takes all that was written as received, or as never sent.
  void settle();
  void start_over();

  std::uint64_t take_number();
  // The number and payload of each packet that is due, with `room` bytes at most. `again` repeats
  // what has not been acknowledged.
  std::vector<std::pair<std::uint64_t, Buffer>> take(std::size_t room, bool again);

  std::uint64_t next_number;

 private:
  // Large enough for any chain of certificates in use.
  static constexpr std::size_t kMaxCryptoData = std::size_t{1} << 17;

  struct Piece {
    std::size_t offset;
    std::size_t size;
    std::vector<std::uint64_t> sent_in = {};
  };

  Buffer acknowledgment() const;
  Buffer frames_of(const Piece& piece) const;

  Manner manner_;
  std::set<std::uint64_t, std::greater<>> numbers_;
  bool owes_acknowledgment_ = false;
  wire::CryptoStream incoming_{kMaxCryptoData};
  std::size_t read_ = 0;
  Buffer outgoing_;
  std::size_t cut_ = 0;        // How much of it has been made into pieces.
  std::vector<Piece> pieces_;  // Those that are not acknowledged.
};

}  // namespace quicvet::check
