#include "fuzz/check/judges/frames.h"

#include <algorithm>

#include "fuzz/support/frames.h"
#include "lib/wire/frames.h"

namespace quicvet::check {
namespace {

// RFC 9000 section 19.3.1.
void add_ranges(const wire::AckFrame& ack, Frames& frames) {
  auto& ranges = frames.acknowledged;
  ranges.emplace_back(ack.largest.value - ack.first_range.value, ack.largest.value);
  wire::Reader reader(ack.ranges);
  while (const auto gap = reader.varint()) {
    const std::uint64_t highest = ranges.back().first - gap->value - 2;
    ranges.emplace_back(highest - reader.varint().value_or(wire::Varint()).value, highest);
  }
}

// `bytes` is one whole frame.
void add_content(FrameType type, Bytes bytes, Frames& frames) {
  wire::Reader reader(bytes);
  if (type == FrameType::new_token && reader.varint() && reader.varint()) {
    frames.new_token = to_buffer(reader.rest());
  } else if (const auto frame = wire::parse_frame(reader)) {
    if (const auto* ack = std::get_if<wire::AckFrame>(&*frame)) add_ranges(*ack, frames);
    if (const auto* crypto = std::get_if<wire::CryptoFrame>(&*frame)) {
      frames.crypto.emplace_back(crypto->offset.value, to_buffer(crypto->data));
    }
  }
}

}  // namespace

bool Frames::acknowledges(std::uint64_t number) const {
  return std::ranges::any_of(acknowledged, [&](const auto& range) {
    return range.first <= number && number <= range.second;
  });
}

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
  wire::Reader reader(payload);
  for (Bytes start = payload; const auto frame = take_frame(reader); start = reader.rest()) {
    if (frame->type == FrameType::padding) continue;
    add_content(frame->type, start.first(start.size() - reader.rest().size()), frames);
    if (const auto id = frame->new_connection_id) frames.new_ids.push_back(to_buffer(*id));
    if (frame->transport_error) frames.close_code = frame->transport_error;
    frames.elicits_ack |=
        frame->type != FrameType::ack && frame->type != FrameType::connection_close;
  }
  return frames;
}

}  // namespace quicvet::check
