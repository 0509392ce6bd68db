#include "fuzz/capture/dissect/secret_search.h"

#include "fuzz/capture/dissect/traffic_reader.h"

namespace quicvet::capture {
namespace {

constexpr std::uint64_t kDatagramsPerAttempt = 16;
constexpr std::uint64_t kSearchesPerPath = 3;
constexpr std::size_t kMaxCountedPaths = 4096;

}  // namespace

void SecretSearch::count(const Path& path) {
  if (key_log_.sessions().empty()) return;
  if (++datagrams_ % kDatagramsPerAttempt == 0 && budget_ < full_budget_) ++budget_;
  if (paths_.size() == kMaxCountedPaths) paths_.clear();
  ++paths_[path].datagrams;
}

bool SecretSearch::is_worth_searching(const Path& path) const {
  if (key_log_.sessions().empty()) return false;
  const auto found = paths_.find(path);
  const PathCounts counts = found == paths_.end() ? PathCounts{} : found->second;
  // A lone datagram is more likely DNS than QUIC, and must not use the budget up.
  return counts.searches < kSearchesPerPath && (counts.datagrams > 2 || budget_ > full_budget_ / 2);
}

std::optional<SecretSearch::Found> SecretSearch::search(const Path& path,
                                                        std::span<const wire::Packet> ways,
                                                        MutableBytes scratch) {
  if (ways.empty() || !is_worth_searching(path)) return std::nullopt;
  ++paths_[path].searches;
  for (const auto& [random, secrets] : key_log_.sessions()) {
    for (const Role sender : {Role::client, Role::server}) {
      const Buffer& secret = secrets.of(ways[0].type, sender);
      if (secret.empty()) continue;
      // Deriving the keys costs as much as several attempts.
      const std::size_t cost = ways.size() + 4;
      if (budget_ < cost) {
        ran_out_ = true;
        return std::nullopt;
      }
      budget_ -= cost;
      TrafficReader reader;
      for (const wire::Packet& packet : ways) {
        if (!reader.open(packet, {&secret}, std::nullopt, scratch)) continue;
        paths_[path].searches = 0;
        return Found{&secrets, sender, &packet};
      }
    }
  }
  return std::nullopt;
}

}  // namespace quicvet::capture
