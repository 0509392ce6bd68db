// Bytes that arrive a piece at a time, read with a buffer no larger than the largest record.
#pragma once

#include <functional>
#include <string>

#include "lib/wire/bytes.h"
#include "lib/wire/error.h"

namespace quicvet {

// A value, or a sentence that tells the user why there is none.
template <typename T = void>
using Parsed = tl::expected<T, std::string>;
using Problem = tl::unexpected<std::string>;

// Fills the start of its argument and returns how much it filled; 0 at the end.
using Source = std::function<std::size_t(MutableBytes)>;

// Gives `content`, which must outlive it, at most `piece` bytes at a time.
Source source_of(Bytes content, std::size_t piece = SIZE_MAX);

class Stream {
 public:
  explicit Stream(Source source) : source_(std::move(source)) {}

  // The next `count` bytes, or all that are left. The view lasts until the next call.
  Bytes peek(std::size_t count);
  Bytes take(std::size_t count);
  // How much has been taken.
  std::uint64_t position() const { return position_; }

 private:
  Source source_;
  Buffer buffer_;
  std::size_t start_ = 0;
  std::size_t end_ = 0;
  std::uint64_t position_ = 0;
  bool ended_ = false;
};

}  // namespace quicvet
