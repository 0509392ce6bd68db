// How every function of the library fails.
#pragma once

#include <cstdint>
#include <tl/expected.hpp>

namespace quicvet {

enum class Role : std::uint8_t { client, server };

constexpr Role peer_of(Role role) { return role == Role::client ? Role::server : Role::client; }

// RFC 9000 section 20.1 and RFC 9368 section 10.2. TLS alerts are 0x100 + the alert (RFC 9001
// section 4.8).
enum class ErrorCode : std::uint64_t {
  no_error = 0x00,
  frame_encoding_error = 0x07,
  transport_parameter_error = 0x08,
  protocol_violation = 0x0a,
  crypto_buffer_exceeded = 0x0d,
  key_update_error = 0x0e,
  aead_limit_reached = 0x0f,
  version_negotiation_error = 0x11,
  unexpected_message = 0x10a,
  illegal_parameter = 0x12f,
  decode_error = 0x132,
  missing_extension = 0x16d,
  no_application_protocol = 0x178,
  version_negotiation_error_draft = 0x53f8,
};

enum class Action : std::uint8_t {
  drop,     // Discard the packet; the connection lives on.
  close,    // Close the connection with `code`.
  abandon,  // Give the attempt up; there is no connection to close yet.
  refuse,   // The caller asked for something that cannot be written or done.
};

// `field` and `problem` are static text and read as one sentence: "Length" "is too small".
struct Error {
  Action action;
  ErrorCode code;
  const char* field;
  const char* problem;
};

template <typename T = void>
using Result = tl::expected<T, Error>;

using Failure = tl::unexpected<Error>;

inline Failure drop(const char* field, const char* problem) {
  return Failure({Action::drop, ErrorCode::no_error, field, problem});
}

inline Failure close_with(ErrorCode code, const char* field, const char* problem) {
  return Failure({Action::close, code, field, problem});
}

inline Failure abandon(const char* field, const char* problem) {
  return Failure({Action::abandon, ErrorCode::no_error, field, problem});
}

inline Failure refuse(const char* field, const char* problem) {
  return Failure({Action::refuse, ErrorCode::no_error, field, problem});
}

}  // namespace quicvet
