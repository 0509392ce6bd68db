// Puts the CRYPTO frames of one encryption level in order (RFC 9000 sections 7.5 and 19.6).
#pragma once

#include "bytes.h"
#include "error.h"

namespace quicvet::wire {

// Time is linear in the bytes added, in any order. Memory is about twice the highest offset.
class CryptoStream {
 public:
  // Room for any ClientHello in use; those with post-quantum key shares have about 2 KB.
  static constexpr std::size_t kDefaultCapacity = 65536;

  explicit CryptoStream(std::size_t capacity = kDefaultCapacity) : capacity_(capacity) {}

  // Closes with CRYPTO_BUFFER_EXCEEDED if the data ends past the capacity, and with
  // PROTOCOL_VIOLATION if it differs from what came before (RFC 9000 section 2.2). A failure
  // changes nothing.
  Result<> add(std::uint64_t offset, Bytes data);

  // add() for every CRYPTO frame in the payload of an Initial or Handshake packet. Also fails as
  // parse_frame() does; the frames before the bad one stay added.
  Result<> add_payload(Bytes payload);

  // The stream up to its first gap. The view ends with the next add().
  Bytes contiguous() const { return Bytes(data_).first(contiguous_); }

 private:
  std::size_t capacity_;
  std::size_t contiguous_ = 0;
  Buffer data_;
  Buffer received_;  // 1 for each byte of data_ that has come.
};

}  // namespace quicvet::wire
