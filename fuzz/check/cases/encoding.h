// A case is a value that says what to send. Fuzzers and stored inputs hold it as bytes, in the
// layouts of docs/reference/inputs.md, which must keep their meaning.
#pragma once

#include <algorithm>
#include <numeric>

#include "lib/wire/writer.h"
#include "props/rules/input.h"

namespace quicvet::check {

// The fixed cases of a target, encoded.
using Battery = std::vector<Buffer>;

// Reads fields from an input, or writes them. A case lists its fields once, for both directions.
class Layout {
 public:
  Layout() = default;
  explicit Layout(Bytes input) : input_(input) {}

  bool is_reading() const { return input_.has_value(); }
  const Buffer& bytes() const { return output_; }

  // `width` bytes, read modulo `count` unless that is 0.
  template <typename Number>
  void number(Number& value, std::uint64_t count = 0, std::size_t width = 1) {
    if (input_) {
      const std::uint64_t read = input_->integer(width);
      value = static_cast<Number>(count == 0 ? read : read % count);
      return;
    }
    while (width-- > 0) {
      output_.push_back(static_cast<std::uint8_t>(static_cast<std::uint64_t>(value) >> 8 * width));
    }
  }

  // One byte, from its lowest bit up. A Role is 1 for the server.
  template <typename... Flags>
  void flags(Flags&... bits) {
    unsigned byte = 0;
    unsigned place = 0;
    ((byte |= static_cast<unsigned>(bits) << place++), ...);
    number(byte);
    ((bits = static_cast<Flags>(byte & 1), byte >>= 1), ...);
  }

  // What is left, up to `most` bytes.
  void rest(Buffer& value, std::size_t most = SIZE_MAX) {
    if (input_) value = to_buffer(input_->bytes(most));
    if (!input_) output_.insert(output_.end(), value.begin(), value.end());
  }

  // As many items as are left, up to `most`. `fields(item)` lists the fields of one.
  template <typename Item, typename Fields>
  void list(std::vector<Item>& items, std::size_t most, const Fields& fields) {
    if (!input_) std::ranges::for_each(items, fields);
    while (input_ && !input_->empty() && items.size() < most) fields(items.emplace_back());
  }

 private:
  std::optional<rules::Input> input_;
  Buffer output_;
};

// What `write(wire::Writer&)` writes.
template <typename Write>
Buffer written(const Write& write) {
  Buffer bytes;
  wire::Writer writer = wire::Writer::appending_to(bytes);
  write(writer);
  return bytes;
}

inline Buffer joined(Buffer head, Bytes tail) {
  head.insert(head.end(), tail.begin(), tail.end());
  return head;
}

// `size` bytes that count up from `first`.
inline Buffer counting(std::size_t size, std::uint8_t first) {
  Buffer bytes(size);
  std::iota(bytes.begin(), bytes.end(), first);
  return bytes;
}

}  // namespace quicvet::check
