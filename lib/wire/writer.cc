#include "writer.h"

#include <algorithm>
#include <bit>

namespace quicvet::wire {
namespace {

// Out of line, so that claim() is small enough to be inlined.
[[gnu::noinline]] MutableBytes grown(Buffer& buffer, std::size_t written, std::size_t count) {
  constexpr std::size_t kFirstRoom = 64;  // Saves growing it from one byte, field by field.
  if (buffer.capacity() == 0) buffer.reserve(std::max(kFirstRoom, count));
  buffer.resize(buffer.size() + count);
  return MutableBytes(buffer).last(written + count);
}

}  // namespace

MutableBytes Writer::claim(std::size_t count) {
  if (error_) return {};
  if (count > space_.size() - size_) [[unlikely]] {
    if (buffer_ == nullptr) {
      fail("output", "is too small");
      return {};
    }
    space_ = grown(*buffer_, size_, count);
  }
  size_ += count;
  return space_.subspan(size_ - count, count);
}

void Writer::fail(const char* field, const char* problem) {
  if (!error_) error_ = refuse(field, problem).value();
}

void Writer::bytes(Bytes content) {
  const MutableBytes place = claim(content.size());
  if (!place.empty()) std::memmove(place.data(), content.data(), place.size());
}

void Writer::zeros(std::size_t count) {
  const MutableBytes place = claim(count);
  std::fill(place.begin(), place.end(), std::uint8_t{0});
}

void Writer::integer(std::uint64_t value, std::size_t width) {
  const MutableBytes place = claim(width);
  for (std::size_t index = place.size(); index-- > 0;) {
    place[index] = static_cast<std::uint8_t>(value);
    value >>= 8;
  }
  if (value != 0) fail("integer", "does not fit its field");
}

void Writer::varint(Varint number) {
  const unsigned width = number.width == 0 ? shortest_width(number.value) : number.width;
  if (number.value > kMaxVarint) return fail("varint", "is above 2^62-1");
  if (!std::has_single_bit(width) || width > 8 || width < shortest_width(number.value)) {
    return fail("varint", "cannot have that width");
  }
  const auto prefix = static_cast<std::uint64_t>(std::countr_zero(width));
  integer(number.value | (prefix << (8 * width - 2)), width);
}

void Writer::prefixed(std::size_t length_width, Bytes content) {
  integer(content.size(), length_width);
  bytes(content);
}

void Writer::fill_in_length(std::size_t start, std::size_t length_width) {
  if (error_) return;
  Writer length = into(space_.subspan(start, length_width));
  length.integer(size_ - start - length_width, length_width);
  error_ = length.error_;
}

Result<MutableBytes> Writer::finish() const {
  if (error_) return Failure(*error_);
  return space_.first(size_);
}

}  // namespace quicvet::wire
