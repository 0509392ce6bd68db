// What QUIC asks of the TLS messages that it carries (RFC 9001 sections 5.3, 6 and 8).
#pragma once

#include "tls.h"
#include "transport_parameters.h"
#include "version_table.h"

namespace quicvet::wire {

struct HelloContent {
  Bytes protocols;  // ALPN names, each after a byte of length. A server's holds one.
  TransportParameters parameters;
};

// Closes, in this order of precedence, with PROTOCOL_VIOLATION for a session id; missing_extension
// without the version's transport parameters extension; no_application_protocol without ALPN;
// decode_error for a malformed ALPN list; and as parse_transport_parameters() does.
Result<HelloContent> check_client_hello(const ClientHello& hello, const VersionSpec& spec);

// Closes with illegal_parameter for a session id, which no QUIC client sent, or a cipher suite
// that has no header protection.
Result<> check_server_hello(const ServerHello& hello);

// Fails as check_client_hello() does, and with no_application_protocol unless the server names
// exactly one of `offered_protocols`.
Result<HelloContent> check_encrypted_extensions(const EncryptedExtensions& message,
                                                const VersionSpec& spec, Bytes offered_protocols);

// Closes with unexpected_message for KeyUpdate and EndOfEarlyData, which QUIC replaces.
Result<> check_message_type(MessageType type);

}  // namespace quicvet::wire
