#include "tls.h"

#include <array>
#include <bitset>

namespace quicvet::wire {
namespace {

constexpr std::size_t kMessageLengthWidth = 3;
constexpr std::size_t kMaxSessionIdSize = 32;

// RFC 8446 section 4.1.3: SHA-256 of "HelloRetryRequest".
constexpr std::array<std::uint8_t, kRandomSize> kHelloRetryRandom{
    0xcf, 0x21, 0xad, 0x74, 0xe5, 0x9a, 0x61, 0x11, 0xbe, 0x1d, 0x8c, 0x02, 0x1e, 0x65, 0xb8, 0x91,
    0xc2, 0xa2, 0x11, 0x16, 0x7a, 0xbb, 0x8c, 0x5e, 0x07, 0x9e, 0x09, 0xe2, 0xc8, 0xa8, 0x33, 0x9c};

Failure undecodable(const char* field) {
  return close_with(ErrorCode::decode_error, field, "has a wrong length");
}

// The fields that both hellos start with.
template <typename Hello>
Result<Hello> parse_hello_start(Reader& reader) {
  const auto version = reader.u16();
  const auto random = reader.bytes(kRandomSize);
  if (!version || !random) return undecodable("random");
  const auto session_id = reader.prefixed(1);
  if (!session_id || session_id->size() > kMaxSessionIdSize) return undecodable("session id");
  return Hello{.legacy_version = *version, .random = *random, .session_id = *session_id};
}

// Reads the extensions, which end every message (RFC 8446 section 4.2).
template <typename Message>
Result<Message> with_extensions(Message message, Reader& reader) {
  const auto extensions = reader.prefixed(2);
  if (!extensions || !reader.empty()) return undecodable("extensions");
  std::bitset<1U << 16> seen;
  for (Reader list(*extensions); !list.empty();) {
    const auto extension = next_extension(list);
    if (!extension) return undecodable("extension");
    if (seen[extension->type]) {
      return close_with(ErrorCode::illegal_parameter, "extension", "is repeated");
    }
    seen[extension->type] = true;
  }
  message.extensions = *extensions;
  return message;
}

template <typename Hello>
void write_hello_start(Writer& writer, const Hello& hello) {
  if (hello.random.size() != kRandomSize) return writer.fail("random", "is not 32 bytes");
  writer.u16(hello.legacy_version);
  writer.bytes(hello.random);
  writer.prefixed(1, hello.session_id);
}

template <typename WriteBody>
void write_message(Writer& writer, MessageType type, const WriteBody& write_body) {
  writer.u8(static_cast<std::uint8_t>(type));
  writer.nested(kMessageLengthWidth, write_body);
}

}  // namespace

bool ServerHello::is_hello_retry_request() const { return same_bytes(random, kHelloRetryRandom); }

std::optional<HandshakeMessage> next_message(Reader& stream) {
  Reader ahead = stream;
  const auto type = ahead.u8();
  const auto body = ahead.prefixed(kMessageLengthWidth);
  if (!type || !body) return std::nullopt;
  stream = ahead;
  return HandshakeMessage{static_cast<MessageType>(*type), *body};
}

std::optional<Extension> next_extension(Reader& extensions) {
  Reader ahead = extensions;
  const auto type = ahead.u16();
  const auto data = ahead.prefixed(2);
  if (!type || !data) return std::nullopt;
  extensions = ahead;
  return Extension{*type, *data};
}

std::optional<Bytes> find_extension(Bytes extensions, std::uint16_t type) {
  Reader reader(extensions);
  while (const auto extension = next_extension(reader)) {
    if (extension->type == type) return extension->data;
  }
  return std::nullopt;
}

Result<ClientHello> parse_client_hello(Bytes body) {
  Reader reader(body);
  auto hello = parse_hello_start<ClientHello>(reader);
  if (!hello) return hello;
  const auto suites = reader.prefixed(2);
  if (!suites || suites->empty() || suites->size() % 2 != 0) return undecodable("cipher_suites");
  const auto methods = reader.prefixed(1);
  if (!methods || methods->empty()) return undecodable("legacy_compression_methods");
  hello->cipher_suites = *suites;
  hello->compression_methods = *methods;
  return with_extensions(*hello, reader);
}

Result<ServerHello> parse_server_hello(Bytes body) {
  Reader reader(body);
  auto hello = parse_hello_start<ServerHello>(reader);
  if (!hello) return hello;
  const auto suite = reader.u16();
  const auto method = reader.u8();
  if (!suite || !method) return undecodable("cipher_suite");
  hello->cipher_suite = *suite;
  hello->compression_method = *method;
  return with_extensions(*hello, reader);
}

Result<EncryptedExtensions> parse_encrypted_extensions(Bytes body) {
  Reader reader(body);
  return with_extensions(EncryptedExtensions{}, reader);
}

void write(Writer& writer, const HandshakeMessage& message) {
  write_message(writer, message.type, [&] { writer.bytes(message.body); });
}

void write(Writer& writer, const Extension& extension) {
  writer.u16(extension.type);
  writer.prefixed(2, extension.data);
}

void write(Writer& writer, const ClientHello& hello) {
  write_message(writer, MessageType::client_hello, [&] {
    write_hello_start(writer, hello);
    writer.prefixed(2, hello.cipher_suites);
    writer.prefixed(1, hello.compression_methods);
    writer.prefixed(2, hello.extensions);
  });
}

void write(Writer& writer, const ServerHello& hello) {
  write_message(writer, MessageType::server_hello, [&] {
    write_hello_start(writer, hello);
    writer.u16(hello.cipher_suite);
    writer.u8(hello.compression_method);
    writer.prefixed(2, hello.extensions);
  });
}

void write(Writer& writer, const EncryptedExtensions& message) {
  write_message(writer, MessageType::encrypted_extensions,
                [&] { writer.prefixed(2, message.extensions); });
}

}  // namespace quicvet::wire
