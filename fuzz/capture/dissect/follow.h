// Follows the QUIC connections in a file, and reports its datagrams in order.
#pragma once

#include <deque>

#include "fuzz/capture/dissect/dissector.h"
#include "fuzz/capture/files/datagram_file.h"
#include "fuzz/capture/judges/observer.h"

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

class Follower {
 public:
  // Calls `report` for each datagram that holds QUIC; the views last for the call. Secrets in the
  // file are added to `key_log`.
  Follower(KeyLog& key_log, const FollowOptions& options,
           std::function<void(const DissectedDatagram&)> report);

  // Fails, before any report, as read_datagrams() does.
  Parsed<Totals> read(Stream& file);
  // For a live source to call now and then: reports what has been waiting since the last call.
  void release_overdue();

 private:
  struct Waiting {
    DissectedDatagram seen;
    Buffer payload;
    bool settled;
    unsigned overtaken = 0;  // By datagrams on its path that opened.
    bool is_overdue = false;
  };

  void add(const Datagram& datagram);
  void settle_what_it_answers(const Datagram& datagram);
  bool look_again(Waiting& waiting, Dissector::Pass pass);
  void look_again_at_all();
  void look_again_on(const Path& path);
  void release();
  void report(DissectedDatagram& seen);
  void add_warnings(FileSummary& file) const;

  KeyLog& key_log_;
  FollowOptions options_;
  std::function<void(const DissectedDatagram&)> report_;
  Dissector dissector_;
  Observer observer_;
  std::deque<Waiting> waiting_;
  std::map<std::string, std::uint64_t> unread_tunnels_;
  Totals totals_;
};

}  // namespace quicvet::capture
