// What one mutation works with: its random choices, and storage for the bytes that it makes.
#pragma once

#include <deque>
#include <initializer_list>
#include <memory>

#include "lib/wire/version_table.h"
#include "lib/wire/writer.h"

namespace quicvet::mutator {

using ByteMutator = std::size_t (*)(std::uint8_t* data, std::size_t size, std::size_t max_size);

// Every view that it gives lives as long as it does.
class Generator {
 public:
  // `engine` may be null.
  Generator(std::uint64_t seed, ByteMutator engine) : state_(seed), engine_(engine) {}

  std::uint64_t bits();
  std::size_t below(std::size_t limit) { return static_cast<std::size_t>(bits() % limit); }
  std::size_t between(std::size_t least, std::size_t most) {
    return least + below(most - least + 1);
  }
  bool one_in(std::size_t count) { return below(count) == 0; }
  std::uint8_t byte() { return static_cast<std::uint8_t>(bits()); }

  template <typename T>
  T one_of(std::initializer_list<T> options) {
    return std::data(options)[below(options.size())];
  }
  template <typename Range>
  auto& element_of(Range&& range) {
    return range[below(std::size(range))];
  }

  // Up to 2^62-1; mostly small, or beside a limit of some field.
  std::uint64_t number();
  std::uint64_t changed_number(std::uint64_t value);
  // A varint that is now and then longer than it needs to be.
  wire::Varint spelled(std::uint64_t value);

  Bytes random_bytes(std::size_t count);
  // Mostly short.
  Bytes some_bytes();
  Bytes changed_bytes(Bytes bytes);

  Bytes keep(Buffer bytes) { return buffers_.emplace_back(std::move(bytes)); }
  MutableBytes space(std::size_t size) { return buffers_.emplace_back(size); }
  const VersionSpec* keep(const VersionSpec& spec) {
    return specs_.emplace_back(std::make_unique<VersionSpec>(spec)).get();
  }
  Bytes joined(std::span<const Bytes> parts);
  Bytes joined(std::initializer_list<Bytes> parts) { return joined({parts.begin(), parts.end()}); }

  // What `write(Writer&)` makes; empty if the writer fails, as on a field too long for its length.
  template <typename Write>
  Bytes written(const Write& write) {
    Buffer buffer;
    wire::Writer writer = wire::Writer::appending_to(buffer);
    write(writer);
    return writer.finish() ? keep(std::move(buffer)) : Bytes{};
  }
  template <typename Value>
  Bytes encoded(const Value& value) {
    return written([&value](wire::Writer& writer) { write(writer, value); });
  }
  Bytes integer(std::uint64_t value, std::size_t width);
  Bytes varint(wire::Varint number);
  Bytes prefixed(std::size_t length_width, Bytes content);

 private:
  void change_in_place(Buffer& bytes);

  std::uint64_t state_;
  ByteMutator engine_;
  std::deque<Buffer> buffers_;
  std::vector<std::unique_ptr<VersionSpec>> specs_;
};

}  // namespace quicvet::mutator
