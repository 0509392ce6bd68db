// Finds the connections that a packet may belong to, by its IDs and by its path.
#pragma once

#include <list>
#include <map>

#include "fuzz/capture/dissect/connection.h"
#include "fuzz/capture/files/udp.h"

namespace quicvet::capture {

struct Candidate {
  Connection* connection = nullptr;
  Host sender = Host::first;
  bool on_path = false;
  std::optional<std::size_t> dcid_size;  // If the packet goes to an ID that the receiver issued.
  bool from_known_id = false;
};

// A shorter ID matches other traffic too often to be evidence by itself.
inline constexpr std::size_t kTellingIdSize = 4;

inline bool is_telling(const Candidate& candidate) {
  return candidate.on_path || candidate.dcid_size >= kTellingIdSize;
}

class ConnectionTable {
 public:
  // Past `capacity`, a new connection replaces the one that has been silent longest.
  explicit ConnectionTable(std::size_t capacity) : capacity_(capacity) {}

  // The new connection's first end is the source of the datagram.
  Candidate add(const Datagram& datagram);
  // Records that the candidate is the one, and is now on the datagram's path.
  void confirm(const Candidate& candidate, const Datagram& datagram);
  void add_id(Connection& connection, Host end, Bytes id);

  // Likeliest first. `short_header` is what follows the first byte.
  std::vector<Candidate> find(const Datagram& datagram, ConnectionId dcid, ConnectionId scid) const;
  std::vector<Candidate> find(const Datagram& datagram, Bytes short_header) const;

  std::uint64_t total() const { return total_; }
  std::uint64_t forgotten() const { return total_ - entries_.size(); }

 private:
  struct Entry {
    Entry(std::uint64_t number, std::uint64_t frame) : connection(number, frame) {}

    Connection connection;
    std::vector<Path> paths;  // From the first end to the second.
  };
  struct Owner {
    Connection* connection;
    Host end;

    bool operator==(const Owner&) const = default;
  };
  struct BytesLess {
    using is_transparent = void;
    bool operator()(Bytes left, Bytes right) const;
  };

  void forget_path(Connection& connection, const Path& path);
  void forget_oldest();
  std::vector<Candidate> on_path(const Path& path) const;
  std::span<const Owner> owners_of(Bytes id) const;

  std::size_t capacity_;
  std::uint64_t total_ = 0;
  std::list<Entry> entries_;  // Most recently active first.
  // By number: ordered by address, equal inputs would take different branches.
  std::map<std::uint64_t, std::list<Entry>::iterator> places_;
  std::map<Path, std::vector<Owner>> senders_;
  std::map<Buffer, std::vector<Owner>, BytesLess> issuers_;
  std::array<bool, kMaxConnectionIdSize + 1> id_sizes_{};
};

}  // namespace quicvet::capture
