// The one checked way to put bytes together. The first failure sticks, and finish() reports it.
#pragma once

#include <optional>

#include "bytes.h"
#include "error.h"
#include "varint.h"

namespace quicvet::wire {

class Writer {
 public:
  // Writes from the start of `space` and never allocates.
  static Writer into(MutableBytes space) { return {space, nullptr}; }
  // Appends to `buffer`, which may move: nothing that is written may be a view of it.
  static Writer appending_to(Buffer& buffer) { return {{}, &buffer}; }

  void bytes(Bytes content);
  void zeros(std::size_t count);
  // Fails if `value` does not fit `width` bytes (1 to 8).
  void integer(std::uint64_t value, std::size_t width);
  void u8(std::uint64_t value) { integer(value, 1); }
  void u16(std::uint64_t value) { integer(value, 2); }
  void u32(std::uint64_t value) { integer(value, 4); }
  // Fails above 2^62-1, or if the width that is asked for cannot hold the value.
  void varint(Varint number);
  void varint(std::uint64_t value) { varint(Varint{value}); }

  // Writes a length of `length_width` bytes, then the content. Fails if the length does not fit.
  void prefixed(std::size_t length_width, Bytes content);
  // The same for whatever `write_content` writes.
  template <typename WriteContent>
  void nested(std::size_t length_width, const WriteContent& write_content) {
    const std::size_t start = size_;
    zeros(length_width);
    write_content();
    fill_in_length(start, length_width);
  }

  // The next `count` bytes, for the caller to fill. Empty after a failure.
  MutableBytes claim(std::size_t count);
  void fail(const char* field, const char* problem);

  std::size_t size() const { return size_; }
  // What this writer wrote; a view that the next write may end.
  Result<MutableBytes> finish() const;

 private:
  Writer(MutableBytes space, Buffer* buffer) : space_(space), buffer_(buffer) {}
  void fill_in_length(std::size_t start, std::size_t length_width);

  MutableBytes space_;
  Buffer* buffer_;
  std::size_t size_ = 0;
  std::optional<Error> error_;
};

// What `write(Writer&, value)` makes, in a buffer of its own.
template <typename Value>
Result<Buffer> encode(const Value& value) {
  Buffer buffer;
  Writer writer = Writer::appending_to(buffer);
  write(writer, value);
  if (const auto written = writer.finish(); !written) return Failure(written.error());
  return buffer;
}

}  // namespace quicvet::wire
