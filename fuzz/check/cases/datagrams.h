// The cases that need no connection: a UDP payload as it is, and a Retry to be written.
#pragma once

#include <string>

#include "fuzz/check/cases/capabilities.h"
#include "fuzz/check/cases/encoding.h"
#include "lib/wire/invariants.h"

namespace quicvet::check {

// Every packet type of every known version, unknown versions, VN packets and short headers, with
// IDs and sizes on both sides of each limit.
Battery sample_datagrams();

// A datagram of the same size, first byte and version whose two IDs have eight bytes.
Buffer with_ordinary_ids(Bytes datagram);

inline bool has_long_id(const wire::LongHeader& header) {
  return std::max(header.dcid.size(), header.scid.size()) > kMaxConnectionIdSize;
}

// "a 1200-byte datagram with a short header"
std::string outline(Bytes datagram);
// "v2", "unknown-version-long-ids", "short-header" and so on.
std::string name_of_datagram(Bytes datagram);

struct RetryCase {
  static RetryCase decode(const Capabilities& stack, Bytes input);
  Buffer encode() const;
  std::string name() const;

  const VersionSpec* spec;
  Buffer client_dcid;
  Buffer client_scid;
  Buffer new_id;
  Buffer token;
};

std::vector<RetryCase> retry_battery(const Capabilities& stack);

}  // namespace quicvet::check
