#include "fuzz/check/cases/flights/layout.h"

#include <algorithm>
#include <set>

#include "fuzz/check/cases/flights/hello.h"
#include "fuzz/support/as_text.h"
#include "lib/wire/datagram.h"
#include "lib/wire/frames.h"
#include "props/rules/text.h"

namespace quicvet::check {
namespace {

// The initial congestion window, in datagrams of 1,200 bytes (RFC 9002 section 7.2).
constexpr std::size_t kMostParts = 10;

// Some bytes of the ClientHello.
struct HelloRange {
  std::size_t start;
  std::size_t end;
};

class HelloCutter {
 public:
  HelloCutter(const Flight& flight, std::string_view server_name)
      : flight_(flight), hello_(client_hello_of(flight, server_name)) {
    name_.start = as_text(hello_).find(server_name);
    name_.end = name_.start + server_name.size();
  }

  // With the fewest datagrams that the variations and the sizes allow.
  std::vector<DatagramPayloads> datagrams() const {
    std::set<std::size_t> cuts;
    if (has(header_across_datagrams)) cuts.insert(1);
    if (has(name_across_datagrams)) cuts.insert(name_.end - kNameEndSize / 2 - 2);
    const std::size_t tail =
        has(datagrams_interleaved) ? hello_.size() - whole_at(hello_.size() - 6) : 0;
    for (std::size_t count = 1 + hello_.size() / 1200; count <= kMostParts; ++count) {
      std::vector<DatagramPayloads> all;
      for (HelloRange part : cut({0, hello_.size() - tail}, count, cuts)) {
        if (has(datagrams_overlap)) part.start -= std::min<std::size_t>(part.start, 8);
        all.push_back(packets_of(part, all.empty(), all.empty() ? tail : 0));
      }
      const bool is_split_enough = all.size() > 1 || !has(two_datagrams);
      if (is_split_enough && std::ranges::all_of(all, [&](auto& one) { return fits(one); })) {
        return all;
      }
    }
    return {};
  }

 private:
  using enum Variation;

  bool has(Variation variation) const { return flight_.has(variation); }

  // A cut near `at` that leaves the name and the message's header whole: cuts there are variations
  // of their own.
  std::size_t whole_at(std::size_t at) const {
    return at > name_.start && at < name_.end ? name_.start : std::max<std::size_t>(at, 4);
  }

  // At `cuts`, and into about `count` like pieces.
  std::vector<HelloRange> cut(HelloRange whole, std::size_t count,
                              std::set<std::size_t> cuts = {}) const {
    for (std::size_t piece = 1; piece < count; ++piece) {
      cuts.insert(whole_at(whole.start + (whole.end - whole.start) * piece / count));
    }
    std::vector<HelloRange> pieces{whole};
    for (const std::size_t at : cuts) {
      if (at <= whole.start || at >= whole.end) continue;
      pieces.back().end = at;
      pieces.push_back({at, whole.end});
    }
    return pieces;
  }

  DatagramPayloads packets_of(HelloRange part, bool is_first, std::size_t tail) const {
    DatagramPayloads packets;
    for (const HelloRange range : cut(part, is_first && has(coalesced) ? 2 : 1)) {
      std::vector<HelloRange> frames = frames_of(range);
      if (tail > 0 && packets.empty()) frames.push_back({hello_.size() - tail, hello_.size()});
      packets.push_back(payload_of(frames));
    }
    return packets;
  }

  std::vector<HelloRange> frames_of(HelloRange range) const {
    std::set<std::size_t> cuts;
    if (has(cut_in_header)) cuts.insert(1);
    if (has(cut_in_name)) cuts.insert(name_.end - kNameEndSize / 2);
    for (std::size_t back = 0; has(one_byte_frames) && back <= kNameEndSize; ++back) {
      cuts.insert(name_.end - back);
    }
    std::vector<HelloRange> frames = cut(range,
                                         has(many_frames)  ? 20
                                         : has(two_frames) ? 2
                                                           : 1,
                                         cuts);
    for (HelloRange& frame : frames) {
      if (has(frames_overlap)) frame.start -= std::min<std::size_t>(frame.start - range.start, 3);
    }
    if (has(frames_reversed)) std::ranges::reverse(frames);
    for (std::size_t at = 0; has(frames_shuffled) && at < frames.size(); ++at) {
      std::swap(frames[at], frames[(at * 7 + 3) % frames.size()]);
    }
    const HelloRange first = frames.front();
    if (has(frame_repeated)) frames.insert(frames.begin(), first);
    if (has(empty_frame)) frames.insert(frames.begin(), {first.start, first.start});
    return frames;
  }

  InitialPayload payload_of(const std::vector<HelloRange>& frames) const {
    InitialPayload payload;
    auto out = wire::Writer::appending_to(payload.frames);
    const auto add = [&](const wire::Frame& frame, const std::string& words) {
      write(out, frame);
      payload.words += " " + words;
    };
    if (has(padding_first)) add(wire::PaddingFrames{40}, "PADDING");
    if (has(ping_first)) add(wire::PingFrame{}, "PING");
    const std::uint8_t width = has(wide_frame_fields) ? 8 : 0;
    for (const HelloRange& range : frames) {
      if (has(padding_between) && &range != &frames.front()) add(wire::PaddingFrames{3}, "PADDING");
      const Bytes data = Bytes(hello_).subspan(range.start, range.end - range.start);
      add(wire::CryptoFrame{{range.start, width}, data, width},
          text("CRYPTO(", range.start, "+", data.size(), ")"));
    }
    return payload;
  }

  bool fits(const DatagramPayloads& packets) const {
    constexpr std::size_t kLongestHeaderAndTag = 83;
    constexpr std::size_t kRoomForRetryToken = 128;
    std::size_t size = 50 + (has(zero_rtt_coalesced) ? 100 : 0);  // An ACK frame, and junk.
    for (const InitialPayload& packet : packets) {
      size += kLongestHeaderAndTag + packet.frames.size() +
              std::max(token_size_of(flight_), has(retry) ? kRoomForRetryToken : 0);
    }
    return size <= wire::kMinInitialDatagramSize;
  }

  const Flight& flight_;
  Buffer hello_;
  HelloRange name_{};
};

}  // namespace

std::vector<DatagramPayloads> lay_out(const Flight& flight, std::string_view server_name) {
  return HelloCutter(flight, server_name).datagrams();
}

std::size_t datagram_count_of(const Flight& flight) {
  return lay_out(flight, server_name_of(flight)).size();
}

std::size_t token_size_of(const Flight& flight) {
  return flight.has(Variation::long_token) ? 260 : flight.has(Variation::token) ? 40 : 0;
}

}  // namespace quicvet::check
