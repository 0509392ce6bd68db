#include "crypto_stream.h"

#include <algorithm>

#include "frames.h"

namespace quicvet::wire {
namespace {

// The index of the first `mark` from `start` on, or the size if there is none.
std::size_t find_mark(Bytes marks, std::size_t start, std::uint8_t mark) {
  const Bytes ahead = marks.subspan(start);
  const void* found = ahead.empty() ? nullptr : std::memchr(ahead.data(), mark, ahead.size());
  if (found == nullptr) return marks.size();
  return static_cast<std::size_t>(static_cast<const std::uint8_t*>(found) - marks.data());
}

// Whether `fresh` equals `stored` wherever `marks` has a 1. It may be the longer one.
bool agrees(Bytes stored, Bytes marks, Bytes fresh) {
  marks = marks.first(std::min(marks.size(), fresh.size()));
  for (std::size_t run = find_mark(marks, 0, 1); run < marks.size();) {
    const std::size_t end = find_mark(marks, run, 0);
    if (!same_bytes(stored.subspan(run, end - run), fresh.subspan(run, end - run))) return false;
    run = find_mark(marks, end, 1);
  }
  return true;
}

}  // namespace

Result<> CryptoStream::add(std::uint64_t offset, Bytes data) {
  if (offset > capacity_ || data.size() > capacity_ - offset) {
    return close_with(ErrorCode::crypto_buffer_exceeded, "Crypto Data", "ends past the buffer");
  }
  if (offset < data_.size() &&
      !agrees(Bytes(data_).subspan(offset), Bytes(received_).subspan(offset), data)) {
    return close_with(ErrorCode::protocol_violation, "Crypto Data", "differs from earlier data");
  }
  const std::size_t size = std::max<std::size_t>(data_.size(), offset + data.size());
  data_.resize(size);
  received_.resize(size);
  std::copy(data.begin(), data.end(), MutableBytes(data_).subspan(offset).begin());
  std::fill_n(MutableBytes(received_).subspan(offset).data(), data.size(), std::uint8_t{1});
  contiguous_ = find_mark(received_, contiguous_, 0);
  return {};
}

Result<> CryptoStream::add_payload(Bytes payload) {
  for (Reader reader(payload); !reader.empty();) {
    const auto frame = parse_frame(reader);
    if (!frame) return Failure(frame.error());
    if (const auto* crypto = std::get_if<CryptoFrame>(&*frame)) {
      if (auto added = add(crypto->offset.value, crypto->data); !added) return added;
    }
  }
  return {};
}

}  // namespace quicvet::wire
