#include "fuzz/check/judges/frames.h"

#include <algorithm>

namespace quicvet::check {

std::string names_of_frames(Bytes payload) {
  std::string names;
  for (wire::Reader reader(payload); const auto frame = take_frame(reader);) {
    const std::string name = std::string(frame->name) + " ";
    if (frame->type != FrameType::padding && (" " + names).find(" " + name) == names.npos)
      names += name;
  }
  return names.empty() ? (payload.empty() ? "no frames" : "PADDING")
                       : names.substr(0, names.size() - 1);
}

Frames read_frames(Bytes payload) {
  Frames frames;
  for (wire::Reader reader(payload); const auto frame = take_frame(reader);) {
    const std::vector<FrameField>& fields = frame->fields;
    if (frame->type == FrameType::ack)
      std::ranges::copy(ranges_of(*frame), std::back_inserter(frames.acknowledged));
    if (frame->type == FrameType::crypto)
      frames.crypto.emplace_back(fields[1].number, to_buffer(fields[2].content));
    if (frame->type == FrameType::new_token) frames.new_token = to_buffer(fields[1].content);
    if (const auto id = frame->new_connection_id) frames.new_ids.push_back(to_buffer(*id));
    if (frame->transport_error) frames.close_code = frame->transport_error;
    frames.elicits_ack |= elicits_ack(frame->type);
  }
  return frames;
}

}  // namespace quicvet::check
