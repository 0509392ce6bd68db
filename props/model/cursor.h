// The model is a second, naive reading of the RFCs that the library must agree with. Nothing in
// this folder calls a function of lib/ or takes a constant from it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace quicvet::model {

using View = std::span<const std::uint8_t>;
using Octets = std::vector<std::uint8_t>;

inline constexpr std::uint64_t kLargestVarint = 4611686018427387903;  // RFC 9000 table 4.

// The error that closes a connection (RFC 9000 section 20.1, RFC 8446 section 6), or kFine.
using Code = std::uint64_t;
inline constexpr Code kFine = 0;
inline constexpr Code kFrameEncodingError = 7;
inline constexpr Code kTransportParameterError = 8;
inline constexpr Code kProtocolViolation = 10;
inline constexpr Code kCryptoBufferExceeded = 13;
inline constexpr Code kKeyUpdateError = 14;
inline constexpr Code kAeadLimitReached = 15;
inline constexpr Code kUnexpectedMessage = 256 + 10;
inline constexpr Code kIllegalParameter = 256 + 47;
inline constexpr Code kDecodeError = 256 + 50;
inline constexpr Code kMissingExtension = 256 + 109;
inline constexpr Code kNoApplicationProtocol = 256 + 120;

// Reads on past the end, giving nothing, and remembers that it did.
struct Cursor {
  View left;
  bool overrun = false;

  View take(std::uint64_t count);
  std::uint64_t number(std::size_t size);
  std::uint64_t varint();
  View vector(std::size_t length_size) { return take(number(length_size)); }
  bool more() const { return !left.empty() && !overrun; }
  bool ended_exactly() const { return left.empty() && !overrun; }
};

bool same(View one, View other);

void put(Octets& out, View bytes);
void put_number(Octets& out, std::uint64_t value, std::size_t size);
void put_vector(Octets& out, View bytes, std::size_t length_size);
std::size_t varint_size(std::uint64_t value);
// In `size` bytes, or in as many more as the value needs.
void put_varint(Octets& out, std::uint64_t value, std::size_t size = 1);

}  // namespace quicvet::model
