// The frames of Initial and Handshake packets, and the CRYPTO stream (RFC 9000 sections 12.4, 19).
#pragma once

#include "props/model/versions.h"

namespace quicvet::model {

struct Frame {
  Code error = kFine;
  std::uint64_t type = 0;
  std::array<std::uint64_t, 4> numbers{};  // Its leading integer fields, but for a length.
  View data;                               // ACK ranges, CRYPTO data or a reason.
  View ecn_counts;
  View all;
};

// A run of PADDING counts as one frame.
Frame next_frame(Cursor& payload);

Code judge_frame_type(std::uint64_t type, Kind packet);

// One cell a byte.
class Stream {
 public:
  explicit Stream(std::size_t capacity = 65536) : capacity_(capacity) {}

  Code add(std::uint64_t offset, View data);
  Code add_payload(View payload);
  View contiguous() const { return in_order_; }

 private:
  static constexpr std::int16_t kMissing = -1;

  std::size_t capacity_;
  std::vector<std::int16_t> cells_;
  Octets in_order_;
};

}  // namespace quicvet::model
