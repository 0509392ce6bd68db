#include "props/model/frames.h"

namespace quicvet::model {
namespace {

View since(View before, const Cursor& in) { return before.first(before.size() - in.left.size()); }

// Section 19.3. False if it acknowledges a negative number.
bool read_ack(Cursor& in, Frame& ack) {
  const auto next = [&in] { return static_cast<std::int64_t>(in.varint()); };
  for (std::uint64_t& number : ack.numbers) number = in.varint();
  const auto [largest, delay, range_count, first_range] = ack.numbers;
  std::int64_t smallest =
      static_cast<std::int64_t>(largest) - static_cast<std::int64_t>(first_range);
  const View at_ranges = in.left;
  for (std::uint64_t i = 0; i < range_count && smallest >= 0 && !in.overrun; ++i) {
    const std::int64_t largest_in_range = smallest - next() - 2;
    smallest = largest_in_range - next();
  }
  ack.data = since(at_ranges, in);
  const View at_counts = in.left;
  for (int i = 0; ack.type == 3 && i < 3; ++i) in.varint();
  ack.ecn_counts = since(at_counts, in);
  return smallest >= 0;
}

// False if a value is out of range.
bool read_fields(Cursor& in, Frame& frame) {
  switch (frame.type) {
    case 0:
      while (in.more() && in.left[0] == 0) in.left = in.left.subspan(1);
      return true;
    case 2:
    case 3: return read_ack(in, frame);
    case 6:
      frame.numbers[0] = in.varint();
      frame.data = in.take(in.varint());
      return frame.numbers[0] + frame.data.size() <= kLargestVarint;
    case 28:
      frame.numbers[0] = in.varint();
      frame.numbers[1] = in.varint();
      frame.data = in.take(in.varint());
      return true;
    default: return true;
  }
}

}  // namespace

Code judge_frame_type(std::uint64_t type, Kind packet) {
  // The Pkts column of table 3, by type.
  static constexpr std::array<std::string_view, 31> kPackets{
      "IH01", "IH01", "IH_1", "IH_1", "__01", "__01", "IH_1", "___1", "__01", "__01", "__01",
      "__01", "__01", "__01", "__01", "__01", "__01", "__01", "__01", "__01", "__01", "__01",
      "__01", "__01", "__01", "__01", "__01", "___1", "IH01", "__01", "___1"};
  if (type >= kPackets.size()) return kFrameEncodingError;
  const std::size_t column = packet == Kind::initial     ? 0
                             : packet == Kind::handshake ? 1
                             : packet == Kind::zero_rtt  ? 2
                                                         : 3;
  return kPackets[type][column] == '_' ? kProtocolViolation : kFine;
}

Frame next_frame(Cursor& payload) {
  const View start = payload.left;
  Frame frame{.type = payload.varint()};
  if (payload.overrun) return {kFrameEncodingError};
  if (since(start, payload).size() > varint_size(frame.type)) return {kProtocolViolation};
  if (const Code error = judge_frame_type(frame.type, Kind::initial)) return {error, frame.type};
  if (!read_fields(payload, frame) || payload.overrun) return {kFrameEncodingError, frame.type};
  frame.all = since(start, payload);
  return frame;
}

// Sections 2.2 and 7.5.
Code Stream::add(std::uint64_t offset, View data) {
  if (offset > kLargestVarint || offset + data.size() > capacity_) return kCryptoBufferExceeded;
  if (cells_.size() < offset + data.size()) cells_.resize(offset + data.size(), kMissing);
  for (std::size_t i = 0; i < data.size(); ++i) {
    if (cells_[offset + i] != kMissing && cells_[offset + i] != data[i]) return kProtocolViolation;
  }
  for (std::size_t i = 0; i < data.size(); ++i) cells_[offset + i] = data[i];
  for (std::size_t i = in_order_.size(); i < cells_.size() && cells_[i] != kMissing; ++i) {
    in_order_.push_back(static_cast<std::uint8_t>(cells_[i]));
  }
  return kFine;
}

Code Stream::add_payload(View payload) {
  for (Cursor in{payload}; in.more();) {
    const Frame frame = next_frame(in);
    if (frame.error != kFine) return frame.error;
    if (frame.type != 6) continue;
    if (const Code error = add(frame.numbers[0], frame.data)) return error;
  }
  return kFine;
}

}  // namespace quicvet::model
