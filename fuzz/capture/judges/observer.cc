#include "fuzz/capture/judges/observer.h"

#include <utility>

namespace quicvet::capture {

void Observer::add(DissectedDatagram& seen) {
  for (DissectedPacket& packet : seen.packets) {
    // An unknown version is a client's, as a server has only a VN packet for it.
    const bool has_sender = packet.sender || packet.unopened == Unopened::unknown_version;
    if (packet.connection != 0 && has_sender && packet.special == Special::none)
      judge_for(seen, packet).add(seen, packet);
  }
}

ConnectionJudge& Observer::judge_for(const DissectedDatagram& seen, const DissectedPacket& packet) {
  if (const auto found = by_number_.find(packet.connection); found != by_number_.end()) {
    judges_.splice(judges_.begin(), judges_, found->second);
    return judges_.front();
  }
  const Path path =
      packet.sender != Role::server ? seen.datagram.path : seen.datagram.path.reversed();
  judges_.emplace_front(packet.connection, path, static_cast<bool>(report_));
  by_number_[packet.connection] = judges_.begin();
  const auto earlier = by_number_.find(std::exchange(newest_on_path_[path], packet.connection));
  if (earlier != by_number_.end()) judges_.front().comes_after(*earlier->second);
  if (judges_.size() > capacity_) end_oldest();
  return judges_.front();
}

void Observer::end_oldest() {
  ConnectionJudge& oldest = judges_.back();
  for (const Blame& breach : oldest.finish()) report_(breach);
  const auto newest = newest_on_path_.find(oldest.path);
  if (newest != newest_on_path_.end() && newest->second == oldest.number)
    newest_on_path_.erase(newest);
  by_number_.erase(oldest.number);
  judges_.pop_back();
}

void Observer::finish() {
  while (!judges_.empty()) end_oldest();
}

}  // namespace quicvet::capture
