// Judges both ends of every connection by what passes between them. Each breach becomes a note on
// its packet at once. Whether an end is certainly at fault is known only when its connection ends.
#pragma once

#include <functional>
#include <list>
#include <map>

#include "fuzz/capture/judges/connection_judge.h"

namespace quicvet::capture {

class Observer {
 public:
  // Past `capacity`, the connection that has been silent longest is ended. `report` may be empty.
  Observer(std::size_t capacity, std::function<void(const Blame&)> report)
      : capacity_(capacity), report_(std::move(report)) {}

  // In the order of the capture.
  void add(DissectedDatagram& seen);
  void finish();

 private:
  ConnectionJudge& judge_for(const DissectedDatagram& seen, const DissectedPacket& packet);
  void end_oldest();
  Bytes question_for(const DissectedDatagram& seen, const DissectedPacket& packet) const;

  std::size_t capacity_;
  std::function<void(const Blame&)> report_;
  std::list<ConnectionJudge> judges_;  // Most recently active first.
  std::map<std::uint64_t, std::list<ConnectionJudge>::iterator> by_number_;
  std::map<Path, std::uint64_t> newest_on_path_;  // From client to server.
  // The newest datagram that starts no attempt, and may still draw a VN packet.
  Buffer question_;
  Path question_path_;
};

}  // namespace quicvet::capture
