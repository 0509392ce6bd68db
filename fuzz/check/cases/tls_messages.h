// The TLS messages and tokens that the kinds of ConnectionCase describe.
#pragma once

#include "fuzz/check/cases/connection_cases.h"
#include "lib/wire/tls.h"

namespace quicvet::check {

Buffer tls_message(wire::MessageType type, Bytes body);

struct ForbiddenMessage {
  Buffer bytes;
  std::string what;
  std::optional<ErrorCode> code = ErrorCode::protocol_violation;  // That its receiver owes.
};
// For the kinds that send a whole message at `level`: tls_1_2 (to a client), tls_key_update,
// late_certificate_request, early_data_size and old_level_crypto.
ForbiddenMessage forbidden_message(ConnectionKind kind, std::uint8_t variation, PacketType level);

// Its ClientHello as one of TLS 1.2.
Buffer as_tls_1_2(Bytes message);
// Of a ClientHello or EncryptedExtensions, with the extension `type` replaced in its place, added
// in front or, without `data`, left out.
Buffer with_extension(Bytes message, std::uint16_t type, std::optional<Bytes> data);
// That of the drafts for that of RFC 9001 section 8.2, and the other way round.
std::uint16_t other_parameters_extension(std::uint16_t type);

inline constexpr std::uint16_t kReservedExtension = 0x4a4a;  // RFC 8701 section 2.

// Changes one bit.
void damage_token(Buffer& token, std::uint8_t variation);

}  // namespace quicvet::check
