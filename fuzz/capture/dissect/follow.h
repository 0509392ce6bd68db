// Follows the QUIC connections in a file, and reports its datagrams in order.
#pragma once

#include "fuzz/capture/dissect/dissector.h"
#include "fuzz/capture/files/datagram_file.h"

namespace quicvet::capture {

// A datagram with a closed packet is tried again after this many more, in case it was reordered.
inline constexpr std::size_t kLookAhead = 64;

struct Totals {
  FileSummary file;
  std::uint64_t quic_datagrams = 0;
  std::uint64_t other_datagrams = 0;
  std::uint64_t packets = 0;
  std::uint64_t opened = 0;
  std::map<Unopened, std::uint64_t> unopened;
  std::uint64_t connections = 0;
};

// Calls `report` for each datagram that holds QUIC; the views last for the call. Secrets in the
// file are added to `key_log`. Fails, before any call, as read_datagrams() does.
Parsed<Totals> follow(Stream& file, KeyLog& key_log, const FollowOptions& options,
                      const std::function<void(const DissectedDatagram&)>& report);

}  // namespace quicvet::capture
