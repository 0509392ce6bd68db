// Finds a packet's secrets by trying the key log, for a connection whose ClientHello the capture
// lacks or whose random is hidden by ECH.
#pragma once

#include <map>

#include "fuzz/capture/files/udp.h"
#include "fuzz/support/key_log.h"
#include "lib/wire/packet.h"

namespace quicvet::capture {

class SecretSearch {
 public:
  struct Found {
    const SessionSecrets* secrets;
    Role sender;
    const wire::Packet* way;
  };

  // Each packet tried with a secret takes one from the budget, and traffic adds to it. That keeps
  // time linear in the capture, whatever the size of the key log.
  SecretSearch(const KeyLog& key_log, std::uint64_t budget)
      : key_log_(key_log), full_budget_(budget), budget_(budget) {}

  // Call it once for every datagram.
  void count(const Path& path);

  // `ways` are the ways to read one packet: a short header has one for each size that its ID may
  // have.
  std::optional<Found> search(const Path& path, std::span<const wire::Packet> ways,
                              MutableBytes scratch);
  bool is_worth_searching(const Path& path) const;
  bool ran_out() const { return ran_out_; }

 private:
  struct PathCounts {
    std::uint64_t datagrams = 0;
    std::uint64_t searches = 0;
  };

  const KeyLog& key_log_;
  std::uint64_t full_budget_;
  std::uint64_t budget_;
  std::uint64_t datagrams_ = 0;
  bool ran_out_ = false;
  std::map<Path, PathCounts> paths_;
};

}  // namespace quicvet::capture
