#include "fuzz/check/player/space.h"

#include "fuzz/support/frame_writer.h"

#include <algorithm>
#include <utility>

#include "fuzz/check/cases/encoding.h"
#include "fuzz/check/cases/packet.h"
#include "lib/wire/frames.h"
#include "lib/wire/tls.h"

namespace quicvet::check {
namespace {

wire::Varint at_least_as_wide(std::uint64_t value, std::uint8_t width) {
  return {value, std::max(width, wire::shortest_width(value))};
}

}  // namespace

bool Space::receive(std::uint64_t number, const Frames& frames) {
  numbers_.insert(number);
  owes_acknowledgment_ |= frames.elicits_ack;
  std::erase_if(pieces_, [&](const Piece& piece) {
    return std::ranges::any_of(piece.sent_in, [&](auto sent) { return frames.acknowledges(sent); });
  });
  return std::ranges::all_of(frames.crypto, [&](const auto& frame) {
    return incoming_.add(frame.first, frame.second).has_value();
  });
}

std::optional<Buffer> Space::next_message() {
  const Bytes unread = received().subspan(read_);
  wire::Reader reader(unread);
  if (!wire::next_message(reader)) return std::nullopt;
  const std::size_t size = unread.size() - reader.rest().size();
  read_ += size;
  return to_buffer(unread.first(size));
}

void Space::write(Bytes data) { outgoing_.insert(outgoing_.end(), data.begin(), data.end()); }

void Space::settle() {
  pieces_.clear();
  cut_ = outgoing_.size();
}

void Space::start_over() {
  pieces_.clear();
  cut_ = 0;
}

std::uint64_t Space::take_number() {
  return std::exchange(next_number, next_number + manner_.number_step);
}

// RFC 9000 section 19.3.1.
Buffer Space::acknowledgment() const {
  constexpr std::size_t kMaxRanges = 12;
  std::vector<std::pair<std::uint64_t, std::uint64_t>> ranges;  // Highest and lowest.
  for (const std::uint64_t number : numbers_) {
    if (!ranges.empty() && ranges.back().second == number + 1) {
      ranges.back().second = number;
    } else if (ranges.size() < kMaxRanges) {
      ranges.emplace_back(number, number);
    }
  }
  frames::Ack ack{
      ranges[0].first, ranges[0].first - ranges[0].second, {}, manner_.frame_field_width};
  for (std::size_t index = 1; index < ranges.size(); ++index) {
    const auto [highest, lowest] = ranges[index];
    ack.ranges.emplace_back(ranges[index - 1].second - highest - 2, highest - lowest);
  }
  return ack;
}

Buffer Space::frames_of(const Piece& piece) const {
  const std::size_t start = piece.offset - std::min(piece.offset, manner_.overlap);
  const Bytes data = Bytes(outgoing_).subspan(start, piece.offset + piece.size - start);
  const std::uint8_t width = manner_.frame_field_width;
  Buffer frames =
      wire::encode(wire::Frame(wire::CryptoFrame{at_least_as_wide(start, width), data,
                                                 at_least_as_wide(data.size(), width).width}))
          .value();
  if (manner_.repeats_frames) frames = joined(frames, frames);
  return manner_.pads_between_frames ? frames::payload({frames::Padding{3}, frames::Ping{}, frames})
                                     : frames;
}

std::vector<std::pair<std::uint64_t, Buffer>> Space::take(std::size_t room, bool again) {
  constexpr std::size_t kFrameOverhead = 24;
  const std::size_t most = room / (manner_.repeats_frames ? 2 : 1) - kFrameOverhead;
  while (cut_ < outgoing_.size()) {
    const std::size_t size =
        std::min({manner_.frame_size, most - manner_.overlap, outgoing_.size() - cut_});
    pieces_.push_back({std::exchange(cut_, cut_ + size), size});
  }
  std::vector<Piece*> due;
  for (Piece& piece : pieces_) {
    if (again || piece.sent_in.empty()) due.push_back(&piece);
  }
  if (manner_.reverses_frames) std::ranges::reverse(due);

  std::vector<std::pair<std::uint64_t, Buffer>> packets;
  if (std::exchange(owes_acknowledgment_, false) || (again && !numbers_.empty())) {
    packets.emplace_back(take_number(), acknowledgment());
  }
  for (Piece* piece : due) {
    const Buffer frames = frames_of(*piece);
    const bool is_apart = manner_.has_frame_a_packet && piece != due.front();
    if (packets.empty() || is_apart || packets.back().second.size() + frames.size() > room) {
      packets.emplace_back(take_number(), Buffer());
    }
    packets.back().second = joined(packets.back().second, frames);
    piece->sent_in.push_back(packets.back().first);
  }
  return packets;
}

}  // namespace quicvet::check
