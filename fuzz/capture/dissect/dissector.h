// Takes datagrams apart into packets, gives each packet to its connection, and opens it.
#pragma once

#include "fuzz/capture/dissect/connection_table.h"
#include "fuzz/capture/dissect/secret_search.h"

namespace quicvet::capture {

struct Blame;

struct FollowOptions {
  std::size_t max_connections = 10'000;
  std::uint64_t search_budget = 250'000;  // See SecretSearch.
  // For a capture that lacks the client's first Initial.
  std::optional<Buffer> original_dcid;
  // Is told of each breach once its connection has ended.
  std::function<void(const Blame&)> on_breach;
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
  // Where a short header stands in its datagram.
  struct ShortPlace {
    std::size_t offset = 0;
    std::optional<ConnectionId> coalesced_id;  // Of a long header before it.
    std::size_t previous_size = 0;             // Of a 1-RTT packet just before it.
  };

  bool examine_at(const ShortPlace& place, DissectedPacket& seen);
  // Each returns whether `seen` is settled. At last pass, false means that it is no QUIC packet.
  bool examine_long(const wire::Packet& packet, DissectedPacket& seen);
  bool examine_unprotected(const wire::Packet& packet, const std::vector<Candidate>& candidates,
                           DissectedPacket& seen);
  bool examine_short(const ShortPlace& place, DissectedPacket& seen);
  bool examine_reset(const std::vector<Candidate>& candidates, DissectedPacket& seen);
  bool examine_broken(Bytes bytes, const Error& error, DissectedPacket& seen);
  bool is_quic(const std::vector<Candidate>& candidates, const DissectedPacket& seen) const;

  // Each returns whether the packet opened, and then it is accepted.
  bool try_to_open(const Candidate& candidate, const wire::Packet& packet, DissectedPacket& seen);
  bool try_size(const Candidate& candidate, const ShortPlace& place, std::size_t size,
                DissectedPacket& seen);
  bool open_short(const Candidate& candidate, const ShortPlace& place, DissectedPacket& seen);
  bool search_short(const Candidate& candidate, const ShortPlace& place, DissectedPacket& seen);
  bool open_initial(const wire::Packet& packet, const std::vector<Candidate>& candidates,
                    DissectedPacket& seen);
  bool open_first_initial(const wire::Packet& packet, const std::vector<Candidate>& candidates,
                          DissectedPacket& seen);
  bool open_by_guessed_id(const Candidate& owner, const wire::Packet& packet,
                          DissectedPacket& seen);
  bool open_by_search(std::span<const wire::Packet> ways, const Candidate* owner,
                      DissectedPacket& seen);

  std::size_t likely_size(const ShortPlace& place, std::optional<std::size_t> id_size) const;
  void find_long_mistake(const Candidate& owner, const wire::Packet& packet, DissectedPacket& seen);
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
