// Takes datagrams apart into packets, gives each packet to its connection, and opens it.
#pragma once

#include "fuzz/capture/dissect/connection_table.h"
#include "fuzz/capture/dissect/secret_search.h"

namespace quicvet::capture {

struct FollowOptions {
  std::size_t max_connections = 10'000;
  std::uint64_t search_budget = 250'000;  // See SecretSearch.
  // For a capture that lacks the client's first Initial.
  std::optional<Buffer> original_dcid;
  bool raw_datagram = false;  // Take the file for one datagram, whatever it looks like.
};

class Dissector {
 public:
  // A packet that stays closed at an early pass is left alone, as its keys may be about to come.
  enum class Pass : std::uint8_t {
    early,
    last,
    last_and_surely_quic,  // The user, or an answer to it, says so.
  };

  Dissector(const KeyLog& key_log, const FollowOptions& options);

  // Once for each datagram, before it is examined.
  void count(const Datagram& datagram) { search_.count(datagram.path); }
  // Fills in the packets that earlier calls have not. Returns whether none is left.
  bool examine(DissectedDatagram& seen, Pass pass);

  const ConnectionTable& connections() const { return table_; }
  bool search_ran_out() const { return search_.ran_out(); }

 private:
  // Each returns whether `seen` is settled. At last pass, false means that it is no QUIC packet.
  bool examine_long(const wire::Packet& packet, DissectedPacket& seen);
  bool examine_unprotected(const wire::Packet& packet, const std::vector<Candidate>& candidates,
                           DissectedPacket& seen);
  bool examine_short(Bytes bytes, std::optional<ConnectionId> coalesced_id, DissectedPacket& seen);
  bool examine_broken(Bytes bytes, const Error& error, DissectedPacket& seen);
  bool is_quic(const std::vector<Candidate>& candidates, const DissectedPacket& seen) const;

  // Each returns whether the packet opened, and then it is accepted.
  bool try_to_open(const Candidate& candidate, const wire::Packet& packet, DissectedPacket& seen);
  bool open_initial(const wire::Packet& packet, const std::vector<Candidate>& candidates,
                    DissectedPacket& seen);
  bool open_first_initial(const wire::Packet& packet, const std::vector<Candidate>& candidates,
                          DissectedPacket& seen);
  bool open_by_guessed_id(const Candidate& owner, const wire::Packet& packet,
                          DissectedPacket& seen);
  bool open_by_search(std::span<const wire::Packet> ways, const Candidate* owner,
                      DissectedPacket& seen);

  void accept(const Candidate& candidate, const wire::Packet& packet, const Opened& opened,
              DissectedPacket& seen);
  void assign(const Candidate& candidate, const wire::Packet& packet, DissectedPacket& seen);
  Candidate adopt(const wire::Packet& packet, const std::vector<Candidate>& candidates);
  bool may_start_connection(const wire::Packet& packet, const Candidate& owner,
                            const DissectedPacket& seen) const;

  const KeyLog& key_log_;
  std::optional<Buffer> original_dcid_;
  ConnectionTable table_;
  SecretSearch search_;
  Buffer scratch_;

  // Of the call to examine().
  Datagram datagram_;
  Pass pass_ = Pass::early;
};

}  // namespace quicvet::capture
