// ClientHello, ServerHello and EncryptedExtensions (RFC 8446 section 4, RFC 9001 section 8).
#pragma once

#include <optional>

#include "props/model/versions.h"

namespace quicvet::model {

inline constexpr std::uint8_t kClientHello = 1;
inline constexpr std::uint8_t kServerHello = 2;
inline constexpr std::uint8_t kEncryptedExtensions = 8;

struct Message {
  std::uint8_t type = 0;
  View body, all;
};

// Nothing until it is whole.
std::optional<Message> first_message(View stream);
Code judge_message_type(std::uint8_t type);

// Any of the three. A ServerHello has one suite and one method.
struct Hello {
  Code error = kFine;
  std::uint64_t legacy_version = 0;
  View random, session_id, suites, methods, extensions;
};

Hello read_hello(const Message& message);
bool is_retry_request(View random);

struct Content {
  Code error = kFine;
  View protocols, parameters;
};

// Each takes a message that was read without an error.
Content judge_client_hello(const Hello& hello, const Version& version);
Code judge_server_hello(const Hello& hello);
Content judge_encrypted_extensions(const Hello& hello, const Version& version, View offered);

// The message with these fields, valid or not.
Octets hello_bytes(std::uint8_t type, const Hello& hello);

}  // namespace quicvet::model
