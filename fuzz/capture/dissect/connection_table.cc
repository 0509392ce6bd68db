#include "fuzz/capture/dissect/connection_table.h"

#include <algorithm>
#include <tuple>

namespace quicvet::capture {
namespace {

// The newest connections that are remembered for one ID or path, and paths for one connection.
constexpr std::size_t kMaxOwners = 8;
constexpr std::size_t kMaxPaths = 16;

template <typename Owner>
void add_owner(std::vector<Owner>& owners, Owner owner) {
  if (std::ranges::count(owners, owner) > 0) return;
  if (owners.size() == kMaxOwners) owners.pop_back();
  owners.insert(owners.begin(), owner);
}

template <typename Index, typename Key, typename Owner>
void remove_owner(Index& index, const Key& key, Owner owner) {
  const auto found = index.find(key);
  if (found == index.end()) return;
  std::erase(found->second, owner);
  if (found->second.empty()) index.erase(found);
}

Candidate& candidate_for(std::vector<Candidate>& candidates, Connection* connection, Host sender) {
  for (Candidate& candidate : candidates) {
    if (candidate.connection == connection && candidate.sender == sender) return candidate;
  }
  return candidates.emplace_back(Candidate{connection, sender});
}

// An empty ID is not in the index, and tells only among the connections of a path.
bool has_empty_id(const Connection& connection, Host end) {
  return std::ranges::any_of(connection.ids_of(end), &Buffer::empty);
}

void rank(std::vector<Candidate>& candidates, std::uint64_t frame) {
  const auto likelihood = [frame](const Candidate& candidate) {
    const int ids = (candidate.dcid_size ? 1 : 0) + (candidate.from_known_id ? 1 : 0);
    return std::tuple(candidate.on_path && ids > 0, ids, candidate.dcid_size,
                      candidate.connection->first_frame <= frame, candidate.connection->number,
                      candidate.sender == Host::first);
  };
  std::ranges::sort(candidates, std::greater{}, likelihood);
}

}  // namespace

bool ConnectionTable::BytesLess::operator()(Bytes left, Bytes right) const {
  if (left.size() != right.size() || left.empty()) return left.size() < right.size();
  return std::memcmp(left.data(), right.data(), left.size()) < 0;
}

Candidate ConnectionTable::add(const Datagram& datagram) {
  if (entries_.size() >= capacity_) forget_oldest();
  Connection& connection = entries_.emplace_front(++total_, datagram.frame).connection;
  places_[connection.number] = entries_.begin();
  return {&connection, Host::first};
}

void ConnectionTable::confirm(const Candidate& candidate, const Datagram& datagram) {
  const auto entry = places_.at(candidate.connection->number);
  entries_.splice(entries_.begin(), entries_, entry);
  if (candidate.on_path) return;
  const Path path = candidate.sender == Host::first ? datagram.path : datagram.path.reversed();
  std::erase(entry->paths, path);
  if (entry->paths.size() == kMaxPaths) {
    forget_path(entry->connection, entry->paths.front());
    entry->paths.erase(entry->paths.begin());
  }
  entry->paths.push_back(path);
  add_owner(senders_[path], {candidate.connection, Host::first});
  add_owner(senders_[path.reversed()], {candidate.connection, Host::second});
}

void ConnectionTable::add_id(Connection& connection, Host end, Bytes id) {
  if (id.size() > kMaxConnectionIdSize) return;
  if (const auto old = connection.add_id(end, id))
    remove_owner(issuers_, *old, Owner{&connection, end});
  if (id.empty()) return;
  id_sizes_.at(id.size()) = true;
  add_owner(issuers_[to_buffer(id)], {&connection, end});
}

void ConnectionTable::forget_path(Connection& connection, const Path& path) {
  remove_owner(senders_, path, Owner{&connection, Host::first});
  remove_owner(senders_, path.reversed(), Owner{&connection, Host::second});
}

void ConnectionTable::forget_oldest() {
  Connection& connection = entries_.back().connection;
  for (const Path& path : entries_.back().paths) forget_path(connection, path);
  for (const Host end : {Host::first, Host::second}) {
    for (const Buffer& id : connection.ids_of(end))
      remove_owner(issuers_, id, Owner{&connection, end});
  }
  places_.erase(connection.number);
  entries_.pop_back();
}

std::vector<Candidate> ConnectionTable::on_path(const Path& path) const {
  std::vector<Candidate> candidates;
  if (const auto found = senders_.find(path); found != senders_.end()) {
    for (const Owner& owner : found->second)
      candidates.push_back({owner.connection, owner.end, true});
  }
  return candidates;
}

std::span<const ConnectionTable::Owner> ConnectionTable::owners_of(Bytes id) const {
  const auto found = issuers_.find(id);
  if (found == issuers_.end()) return {};
  return found->second;
}

std::vector<Candidate> ConnectionTable::find(const Datagram& datagram, ConnectionId dcid,
                                             ConnectionId scid) const {
  std::vector<Candidate> candidates = on_path(datagram.path);
  for (Candidate& candidate : candidates) {
    const Connection& connection = *candidate.connection;
    if (dcid.size() == 0 && has_empty_id(connection, other(candidate.sender)))
      candidate.dcid_size = 0;
    candidate.from_known_id = scid.size() == 0 && has_empty_id(connection, candidate.sender);
  }
  for (const Owner& owner : owners_of(dcid.bytes)) {
    candidate_for(candidates, owner.connection, other(owner.end)).dcid_size = dcid.size();
  }
  for (const Owner& owner : owners_of(scid.bytes)) {
    candidate_for(candidates, owner.connection, owner.end).from_known_id = true;
  }
  rank(candidates, datagram.frame);
  return candidates;
}

std::vector<Candidate> ConnectionTable::find(const Datagram& datagram, Bytes short_header) const {
  std::vector<Candidate> candidates = on_path(datagram.path);
  for (Candidate& candidate : candidates) {
    if (has_empty_id(*candidate.connection, other(candidate.sender))) candidate.dcid_size = 0;
  }
  for (std::size_t size = 1; size < id_sizes_.size() && size <= short_header.size(); ++size) {
    if (!id_sizes_.at(size)) continue;
    for (const Owner& owner : owners_of(short_header.first(size))) {
      candidate_for(candidates, owner.connection, other(owner.end)).dcid_size = size;
    }
  }
  rank(candidates, datagram.frame);
  return candidates;
}

}  // namespace quicvet::capture
