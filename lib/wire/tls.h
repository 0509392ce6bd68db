// The three TLS 1.3 messages that say which keys and versions a connection uses (RFC 8446
// section 4). Parsers take a message's body; writers write the whole message.
#pragma once

#include "reader.h"
#include "writer.h"

namespace quicvet::wire {

enum class MessageType : std::uint8_t {
  client_hello = 1,
  server_hello = 2,
  end_of_early_data = 5,
  encrypted_extensions = 8,
  finished = 20,
  key_update = 24,
};

inline constexpr std::size_t kRandomSize = 32;
inline constexpr std::uint16_t kAlpnExtension = 0x10;
inline constexpr std::uint16_t kLegacyTlsVersion = 0x0303;

struct HandshakeMessage {
  MessageType type;
  Bytes body;
};

struct Extension {
  std::uint16_t type;
  Bytes data;
};

// In all three, `extensions` is the list without its length; next_extension() walks it.
struct ClientHello {
  std::uint16_t legacy_version = kLegacyTlsVersion;
  Bytes random;
  Bytes session_id;
  Bytes cipher_suites;
  Bytes compression_methods;
  Bytes extensions;
};

struct ServerHello {
  std::uint16_t legacy_version = kLegacyTlsVersion;
  Bytes random;
  Bytes session_id;
  std::uint16_t cipher_suite = 0;
  std::uint8_t compression_method = 0;
  Bytes extensions;

  bool is_hello_retry_request() const;
};

struct EncryptedExtensions {
  Bytes extensions;
};

// Nothing, and nothing consumed, until all of it is there.
std::optional<HandshakeMessage> next_message(Reader& stream);
std::optional<Extension> next_extension(Reader& extensions);
std::optional<Bytes> find_extension(Bytes extensions, std::uint16_t type);

// Each closes with decode_error for a length that is wrong or out of range, and with
// illegal_parameter for a repeated extension.
Result<ClientHello> parse_client_hello(Bytes body);
Result<ServerHello> parse_server_hello(Bytes body);
Result<EncryptedExtensions> parse_encrypted_extensions(Bytes body);

// The writer fails on a field that is too long for its length.
void write(Writer& writer, const HandshakeMessage& message);
void write(Writer& writer, const Extension& extension);
void write(Writer& writer, const ClientHello& hello);
void write(Writer& writer, const ServerHello& hello);
void write(Writer& writer, const EncryptedExtensions& message);

}  // namespace quicvet::wire
