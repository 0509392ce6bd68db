// Frames as values (RFC 9000 section 19). Each converts to its bytes, by its layout in the table of
// frames. Nothing is checked, since cases send wrong values on purpose.
#pragma once

#include <utility>

#include "frames.h"

namespace quicvet::frames {

// The value of one field: a number, or the content that the table gives a length or a fixed size.
struct Field {
  Field(std::uint64_t value) : number{value} {}
  Field(wire::Varint value) : number(value) {}
  Field(Bytes bytes) : content(bytes) {}
  Field(const Buffer& bytes) : content(bytes) {}

  wire::Varint number;
  Bytes content;
};

// `low_bits` pick one of the type's numbers. Fields past its layout are those of ACK ranges.
Buffer encode(FrameType type, const std::vector<Field>& fields = {}, unsigned low_bits = 0);

struct Padding {
  operator Buffer() const { return Buffer(count); }
  std::size_t count = 1;
};

struct Ping {
  operator Buffer() const { return encode(FrameType::ping); }
};

struct Ack {
  operator Buffer() const;
  std::uint64_t largest = 0;
  std::uint64_t first_range = 0;
  std::vector<std::pair<std::uint64_t, std::uint64_t>> ranges = {};  // Gap and ACK Range Length.
  std::uint8_t width = 0;  // The least number of bytes in each field.
};

struct ResetStream {
  operator Buffer() const { return encode(FrameType::reset_stream, {stream, code, final_size}); }
  std::uint64_t stream = 0;
  std::uint64_t code = 0;
  std::uint64_t final_size = 0;
};

struct StopSending {
  operator Buffer() const { return encode(FrameType::stop_sending, {stream, code}); }
  std::uint64_t stream = 0;
  std::uint64_t code = 0;
};

struct Crypto {
  operator Buffer() const { return encode(FrameType::crypto, {offset, data}); }
  std::uint64_t offset = 0;
  Bytes data = {};
};

struct NewToken {
  operator Buffer() const { return encode(FrameType::new_token, {token}); }
  Buffer token = {};
};

// It always has a Length field.
struct Stream {
  operator Buffer() const;
  std::uint64_t stream = 0;
  std::optional<std::uint64_t> offset = {};
  Buffer data = {'!'};
  bool is_final = false;
};

struct MaxData {
  operator Buffer() const { return encode(FrameType::max_data, {maximum}); }
  wire::Varint maximum;
};

struct MaxStreamData {
  operator Buffer() const { return encode(FrameType::max_stream_data, {stream, maximum}); }
  std::uint64_t stream = 0;
  std::uint64_t maximum = 0;
};

struct MaxStreams {
  operator Buffer() const { return encode(FrameType::max_streams, {maximum}, is_one_way); }
  std::uint64_t maximum = 0;
  bool is_one_way = false;
};

struct StreamsBlocked {
  operator Buffer() const { return encode(FrameType::streams_blocked, {maximum}, is_one_way); }
  std::uint64_t maximum = 0;
  bool is_one_way = false;
};

struct NewConnectionId {
  operator Buffer() const {
    return encode(FrameType::new_connection_id, {sequence, retire_prior_to, id, reset_token});
  }
  std::uint64_t sequence = 0;
  std::uint64_t retire_prior_to = 0;
  Buffer id = {};
  Buffer reset_token = Buffer(fixed_field_size('t'));
};

struct RetireConnectionId {
  operator Buffer() const { return encode(FrameType::retire_connection_id, {sequence}); }
  std::uint64_t sequence = 0;
};

struct PathChallenge {
  operator Buffer() const { return encode(FrameType::path_challenge, {data}); }
  Buffer data;
};

// With a transport error.
struct ConnectionClose {
  operator Buffer() const;
  ErrorCode code = ErrorCode::no_error;
};

struct HandshakeDone {
  operator Buffer() const { return encode(FrameType::handshake_done); }
};

// A type that the table lacks, with nothing behind it.
struct Unknown {
  operator Buffer() const;
  std::uint64_t type = wire::kMaxVarint;
};

// A frame without its last `missing` bytes.
Buffer cut_short(Buffer frame, std::size_t missing);

// The frames, one after another.
Buffer payload(std::initializer_list<Buffer> all);

}  // namespace quicvet::frames
