// Rules for frames and for putting CRYPTO data in order.
#pragma once

#include "lib/wire/crypto_stream.h"
#include "props/model/frames.h"
#include "props/rules/rule.h"

namespace quicvet::rules {

// Any bytes: each frame parses as in the model and writes back, up to the first bad one.
Verdict frames_agree(Bytes payload);

// In each kind of packet.
Verdict frame_type_agrees(std::uint64_t type);

// The library's stream beside the model's: after each step they have failed alike and hold the
// same bytes.
class Reassembly {
 public:
  Reassembly() = default;
  explicit Reassembly(std::size_t capacity) : expected_(capacity), seen_(capacity) {}

  Verdict add(std::uint64_t offset, Bytes data);
  Verdict add_payload(Bytes payload);
  Bytes contiguous() const { return expected_.contiguous(); }

 private:
  Verdict agrees(model::Code code, const Result<>& added) const;

  model::Stream expected_;
  wire::CryptoStream seen_;
};

}  // namespace quicvet::rules
