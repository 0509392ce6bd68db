#include "fuzz/support/stream.h"

#include <algorithm>
#include <utility>

namespace quicvet {

Source source_of(Bytes content, std::size_t piece) {
  return [content, piece](MutableBytes space) mutable {
    const std::size_t count = std::min({content.size(), space.size(), piece});
    std::copy_n(content.begin(), count, space.begin());
    content = content.subspan(count);
    return count;
  };
}

Bytes Stream::peek(std::size_t count) {
  constexpr std::size_t kFirstSize = 8192;
  while (end_ - start_ < count && !ended_) {
    if (start_ > 0) {
      std::memmove(buffer_.data(), buffer_.data() + start_, end_ - start_);
      end_ -= std::exchange(start_, 0);
    }
    // Grow with what arrives, not with what a length field claims.
    if (end_ == buffer_.size()) buffer_.resize(std::max(kFirstSize, 2 * end_));
    const std::size_t arrived = source_(MutableBytes(buffer_).subspan(end_));
    end_ += arrived;
    ended_ = arrived == 0;
  }
  return Bytes(buffer_).subspan(start_, std::min(count, end_ - start_));
}

Bytes Stream::take(std::size_t count) {
  const Bytes taken = peek(count);
  start_ += taken.size();
  position_ += taken.size();
  return taken;
}

}  // namespace quicvet
