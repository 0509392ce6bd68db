// Reads the fields of a structured fuzz input, front to back. Past its end every byte is zero, so
// any input means something, and a field that is added at the end leaves old inputs as they were.
#pragma once

#include <algorithm>

#include "lib/wire/reader.h"
#include "lib/wire/version_table.h"

namespace quicvet::rules {

constexpr bool bit(unsigned bits, unsigned index) { return ((bits >> index) & 1) != 0; }

// Inputs name one by its place here.
inline constexpr std::array kAllPacketTypes{PacketType::initial,
                                            PacketType::zero_rtt,
                                            PacketType::handshake,
                                            PacketType::retry,
                                            PacketType::version_negotiation,
                                            PacketType::one_rtt,
                                            PacketType::unknown};

class Input {
 public:
  explicit Input(Bytes bytes) : rest_(bytes) {}

  bool empty() const { return rest_.empty(); }

  // `count` bytes, or as many as are left.
  Bytes bytes(std::size_t count) {
    const Bytes taken = rest_.first(std::min(count, rest_.size()));
    rest_ = rest_.subspan(taken.size());
    return taken;
  }
  Bytes rest() { return bytes(rest_.size()); }

  // `width` bytes (1 to 8) in network byte order.
  std::uint64_t integer(std::size_t width) {
    const Bytes taken = bytes(width);
    return taken.empty() ? 0 : wire::big_endian(taken) << (8 * (width - taken.size()));
  }
  std::uint8_t u8() { return static_cast<std::uint8_t>(integer(1)); }
  std::uint16_t u16() { return static_cast<std::uint16_t>(integer(2)); }

  // A field of two bits names the first three rows of the version table, and one more.
  std::size_t row(std::size_t code) const { return code < 3 ? code : fourth_row_; }
  void name_fourth_row(std::size_t row) { fourth_row_ = row; }

  // What the fuzzer chose where other inputs have constants. Most inputs have none.
  static constexpr std::size_t kFreeSize = 24;
  Bytes free_bytes() const { return free_; }
  void read_free_bytes() { free_ = bytes(kFreeSize); }

  // Goes on with other bytes, and keeps what it has read.
  void replace_rest(Bytes bytes) { rest_ = bytes; }

  // Reads a first byte. Its low half is the kind of input; its high half moves the fourth row down
  // the table. Past the table's end the byte is returned whole, which is no kind.
  std::uint8_t kind() {
    const std::uint8_t byte = u8();
    const std::size_t named = 3U + byte / 16U;
    if (named >= known_versions().size()) return byte;
    name_fourth_row(named);
    return byte % 16;
  }

 private:
  Bytes rest_;
  Bytes free_;
  std::size_t fourth_row_ = 3;
};

}  // namespace quicvet::rules
