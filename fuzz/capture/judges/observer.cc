#include "fuzz/capture/judges/observer.h"

#include <utility>

namespace quicvet::capture {

void Observer::add(DissectedDatagram& seen) {
  for (DissectedPacket& packet : seen.packets) {
    // An unknown version is a client's, as a server has only a VN packet for it.
    const bool has_sender = packet.sender || packet.unopened == Unopened::unknown_version;
    if (packet.connection != 0 && has_sender && packet.special == Special::none)
      judge_for(seen, packet).add(seen, packet, question_for(seen, packet));
    const bool is_no_attempt = !has_sender || packet.type == PacketType::version_negotiation;
    if (packet.offset == 0 && packet.version && is_no_attempt && !seen.datagram.cut()) {
      question_ = to_buffer(seen.datagram.payload);
      question_path_ = seen.datagram.path;
    }
  }
}

Bytes Observer::question_for(const DissectedDatagram& seen, const DissectedPacket& packet) const {
  if (packet.type != PacketType::version_negotiation ||
      seen.datagram.path.reversed() != question_path_)
    return {};
  const auto asked = wire::parse_long_header(question_);
  // A faulty server may leave the IDs unswapped.
  const bool has_its_id = asked && (packet.scid == to_buffer(asked->dcid.bytes) ||
                                    packet.dcid == to_buffer(asked->dcid.bytes));
  return has_its_id ? question_ : Bytes();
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
